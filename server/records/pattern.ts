// Users' patterns: RE2 syntax, which runs in linear time, with a short cut for plain text.

import type { Ranges } from '../../shared/formats/highlight.ts';
import { MAX_PATTERN } from '../../shared/frame/view.ts';
import { causeOf, UsageError } from '../system/errors.ts';

/** Counted repeats multiply a pattern's size, and with it the time that each character takes. */
const MAX_PROGRAM = 600;
const MAX_RANGES = 200;

export interface Pattern {
  source: string;
  /** The UTF-8 bytes of a pattern that is plain text. */
  literal: Buffer | null;
  test(text: string): boolean;
  ranges(text: string, most?: number): Ranges;
}

function literalPattern(source: string, wanted: string): Pattern {
  return {
    source,
    literal: Buffer.from(wanted),
    test: (text) => text.includes(wanted),
    ranges(text, most = MAX_RANGES) {
      const found: Ranges = [];
      for (
        let at = text.indexOf(wanted);
        at >= 0 && found.length < most;
        at = text.indexOf(wanted, at + wanted.length)
      ) {
        found.push([at, at + wanted.length]);
      }
      return found;
    },
  };
}

/** Throws an error that says what is wrong with the pattern. */
export async function compilePattern(source: string): Promise<Pattern> {
  if (source === '') throw new Error('the pattern is empty');
  if (source.length > MAX_PATTERN) throw new Error(`a pattern has at most ${MAX_PATTERN} characters`);
  if (!/[\\.+*?()|[\]^$]|\{\d/.test(source.replace(/\\[!-/:-@[-`{-~]/g, '_'))) {
    return literalPattern(source, source.replace(/\\(.)/g, '$1'));
  }
  const { RE2JS } = await import('re2js');
  let expression: ReturnType<typeof RE2JS.compile>;
  try {
    expression = RE2JS.compile(source);
  } catch (error) {
    throw new Error((error as Error).message.replace('error parsing regexp: ', ''));
  }
  if (expression.programSize() > MAX_PROGRAM) throw new Error('the pattern repeats too much');
  return {
    source,
    literal: null,
    test: (text) => expression.test(text),
    ranges(text, most = MAX_RANGES) {
      const found: Ranges = [];
      const matcher = expression.matcher(text);
      while (found.length < most && matcher.find()) found.push([matcher.start(), matcher.end()]);
      return found;
    },
  };
}

export function compileOption(option: string, source: string): Promise<Pattern> {
  return compilePattern(source).catch((error) =>
    Promise.reject(new UsageError(`--${option}: ${causeOf(error)}`)),
  );
}
