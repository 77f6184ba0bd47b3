// The options that hold a pattern or a query. A mistake in one is wrong usage, and is shown at its place.
import type { Mistake } from '../../shared/filters/filter.ts';
import { compilePattern, type Pattern } from '../../shared/filters/pattern.ts';
import { causeOf, UsageError } from '../system/errors.ts';
import type { OptionName } from './options.ts';

export function patternOption(option: OptionName, source: string): Promise<Pattern> {
  return compilePattern(source).catch((error) =>
    Promise.reject(new UsageError(`--${option}: ${causeOf(error)}`)),
  );
}

export async function checkQuery(option: OptionName, query: string | null): Promise<void> {
  if (query === null) return;
  const { CompiledQuery } = await import('../../shared/filters/query.ts');
  await CompiledQuery.compile(query).catch(({ message, at = 0 }: Mistake) => {
    throw new UsageError(
      `--${option}: ${message}, at column ${at + 1}: ${query.slice(0, at)}▸${query.slice(at)}`,
    );
  });
}
