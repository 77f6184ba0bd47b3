// Splits the command line into options and files.
import { parseArgs } from 'node:util';
import { readable } from '../system/bytes.ts';
import { UsageError } from '../system/errors.ts';
import { OPTIONS, type OptionName, PV_SWITCHES } from './options.ts';

export interface Arguments {
  /** Every value that an option was given, in order. A switch has one empty value. */
  given: Partial<Record<OptionName, string[]>>;
  files: string[];
  /** All that follows `--script`. */
  script: string[] | null;
}

/** Any other value is text, and is decoded as the data that it is compared with. */
const KEEPS_BYTES = ['FILE', 'PIPELINE'];

export class UnknownOption extends UsageError {
  constructor(readonly typed: string) {
    super(`unknown option ${typed}`);
  }
}

export function readArguments(args: string[]): Arguments {
  const options = Object.fromEntries(
    OPTIONS.map(({ name, short, value }) => [
      name,
      { type: value ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
    ]),
  );
  const { tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const given: Record<string, string[]> = {};
  const files: string[] = [];
  for (const token of tokens) {
    if (token.kind === 'positional') files.push(token.value);
    if (token.kind !== 'option' || (token.rawName.length === 2 && PV_SWITCHES.includes(token.name))) continue;
    const option = OPTIONS.find(({ name }) => name === token.name);
    if (!option) throw new UnknownOption(token.rawName);
    const hint = option.pvHint && token.rawName === `-${option.short}` ? `; ${option.pvHint}` : '';
    if (hint && !/^\s*\.?\d/.test(token.value ?? ''))
      throw new UsageError(`--${option.name} needs a number after ${token.rawName}${hint}`);
    const isOption = !token.inlineValue && OPTIONS.some(({ name }) => token.value === `--${name}`);
    if (option.value && (token.value === undefined || isOption))
      throw new UsageError(`${token.rawName} needs a value: ${option.value}`);
    if (!option.value && token.value !== undefined) throw new UsageError(`${token.rawName} takes no value`);
    if (option.choices && !option.choices.includes(token.value ?? '')) {
      throw new UsageError(`${token.rawName} takes ${option.choices.join(', ')}, not '${token.value}'`);
    }
    // Only the help tells its two spellings apart.
    const value = token.value ?? (token.rawName === '-h' ? 'short' : '');
    if (option.name === 'script')
      return { given, files, script: [value, ...args.slice(token.index + (token.inlineValue ? 1 : 2))] };
    const kept = KEEPS_BYTES.includes(option.value ?? '') ? value : readable(value);
    given[option.name] = [...(given[option.name] ?? []), kept];
  }
  return { given, files, script: null };
}
