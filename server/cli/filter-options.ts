// The options that hold a pattern or a query. A mistake in one is wrong usage, and is shown at its place.

import type { Filter, Mistake } from '../../shared/filters/filter.ts';
import { compilePattern, type Pattern } from '../../shared/filters/pattern.ts';
import { constantIn } from '../../shared/filters/spelling.ts';
import { causeOf, UsageError } from '../system/errors.ts';
import type { OptionName } from './options.ts';

export function patternOption(option: OptionName, source: string): Promise<Pattern> {
  return compilePattern(source).catch((error) =>
    Promise.reject(new UsageError(`--${option}: ${causeOf(error)}`)),
  );
}

export async function checkQuery(option: OptionName, query: string | null): Promise<void> {
  if (query === null || constantIn(query) !== undefined) return;
  const { CompiledQuery } = await import('../../shared/filters/query.ts');
  await CompiledQuery.compile(query).catch((mistake) => refuse(option, query, mistake));
}

export async function filterOption(option: OptionName, source: string): Promise<Filter> {
  const { compileFilter } = await import('../../shared/filters/filter.ts');
  return compileFilter(source).catch((mistake) => refuse(option, source, mistake));
}

function refuse(option: OptionName, text: string, { message, at }: Mistake): never {
  const place = at === undefined ? '' : `, at column ${at + 1}: ${text.slice(0, at)}▸${text.slice(at)}`;
  throw new UsageError(`--${option}: ${message}${place}`);
}
