// Users' patterns: RE2 syntax, which runs in linear time, with a short cut for plain text.
import { timeLimit } from '../clock.ts';
import type { Ranges } from '../formats/highlight.ts';

/** Counted repeats multiply a pattern's size, and with it the time that each character takes. */
const MAX_PROGRAM = 600;
/** Characters times the pattern's size. One search of so many steps takes some tens of milliseconds at worst. */
const MAX_STEPS = 1_000_000;
/** Each match starts a new search, so many matches can take many times that. */
const RANGES_MILLISECONDS = 20;

export interface Pattern {
  /** What a pattern that is plain text stands for. */
  literal: string | null;
  /** How many characters it can search at once without holding up a view. */
  reach: number;
  test(text: string): boolean;
  /** The matches, and how far the text was searched for them. */
  find(text: string): { ranges: Ranges; end: number };
}

function literalPattern(literal: string): Pattern {
  return {
    literal,
    reach: Number.POSITIVE_INFINITY,
    test: (text) => text.includes(literal),
    find(text) {
      const ranges: Ranges = [];
      for (let at = text.indexOf(literal); at >= 0; at = text.indexOf(literal, at + literal.length))
        ranges.push([at, at + literal.length]);
      return { ranges, end: text.length };
    },
  };
}

/** jq's classes are those of Unicode, where RE2's are ASCII's. */
const JQ_CLASSES: Record<string, string> = {
  '\\w': '\\pL\\pM\\p{Nd}\\p{Pc}',
  '\\W': '\\pZ\\pS\\pC\\p{Pd}\\p{Ps}\\p{Pe}\\p{Pi}\\p{Pf}\\p{Po}\\p{Nl}\\p{No}',
  '\\d': '\\p{Nd}',
  '\\D': '\\P{Nd}',
  '\\s': '\\s\\v\\x{85}\\pZ',
};

/** A pattern of `test` in RE2's syntax. jq's `$` also holds before a final newline. */
export function asJqReadsIt(source: string): string {
  return source.replace(/\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]])*\]|\$/gs, (part) => {
    if (part.startsWith('[')) return part.replace(/\\./g, (name) => JQ_CLASSES[name] ?? name);
    if (part === '\\S') return `[^${JQ_CLASSES['\\s']}]`;
    return part === '$' ? '(?:\\n?$)' : JQ_CLASSES[part] ? `[${JQ_CLASSES[part]}]` : part;
  });
}

/** RE2 takes these for something else, and its message would mislead. */
function whatRe2Lacks(source: string): string | undefined {
  if (/\(\?<?[=!]/.test(source))
    return 'a pattern has no lookbehind or lookahead; match that text too, or start the filter with ! to leave it out';
  return /(?<!\\)\\[1-9]/.test(source) ? 'a pattern has no backreference' : undefined;
}

/** Throws an error that says what is wrong with the pattern. */
export async function compilePattern(source: string): Promise<Pattern> {
  if (source !== '' && !/[\\.+*?()|[\]^$]|\{\d/.test(source.replace(/\\[!-/:-@[-`{-~]/g, '_')))
    return literalPattern(source.replace(/\\(.)/g, '$1'));
  const { RE2JS } = await import('re2js');
  let expression: ReturnType<typeof RE2JS.compile>;
  try {
    expression = RE2JS.compile(source);
  } catch (error) {
    throw new Error(whatRe2Lacks(source) ?? (error as Error).message.replace('error parsing regexp: ', ''));
  }
  if (expression.programSize() > MAX_PROGRAM) throw new Error('the pattern repeats too much');
  const reach = Math.floor(MAX_STEPS / expression.programSize());
  return {
    literal: null,
    reach,
    test: (text) => expression.test(text),
    find(text) {
      const ranges: Ranges = [];
      const end = Math.min(text.length, reach);
      const matcher = expression.matcher(text.slice(0, end));
      const isLate = timeLimit(RANGES_MILLISECONDS);
      for (let searched = end; matcher.find(); searched += end - matcher.end()) {
        ranges.push([matcher.start(), matcher.end()]);
        if (searched > reach && isLate()) return { ranges, end: matcher.end() };
      }
      return { ranges, end };
    },
  };
}
