// Where a secret value ends, and which of its characters are hidden. Quotes and brackets never are.
import type { Ranges } from '../../shared/formats/highlight.ts';
import { closingQuote } from '../../shared/formats/quotes.ts';

/** A value that goes on in the next line. */
export type Open =
  | { kind: 'block'; indent: number; isBegun: boolean; isWeak: boolean }
  | { kind: 'brackets'; depth: number; isWeak: boolean }
  /** It ends at this text: a quote, a closing tag, or a line end with no backslash before it. */
  | { kind: 'until'; closer: string };

export interface Extent {
  ranges: Ranges;
  end: number;
  open?: Open;
}

/** What ends a value that has no quotes. */
export type Syntax = 'query' | 'word' | 'words' | 'semicolons' | 'variable' | 'line';

const NEXT_NAME = /[ \t]{0,4}\\{0,8}["']?[\w.[\]%-]{1,40}(?:["']?=|: |\\*["']:)/y;
const NEXT_ASSIGNMENT = /[\w.-]{1,40}=|(?:WHERE|AND|OR) /y;
const SCHEME = /(?:bearer|basic|token|digest|negotiate|apikey) (?![\w.-]{1,40}=[^=\s])/iy;
const IN_BRACKETS = /["']|[[{(]|[\]})]|[^\s"'[\]{}(),:\\]+/g;
const NO_SECRET = /^(?:true|false|yes|no|null|none|nil|undefined)$/i;
const NUMBER = /^-?[\d.,]+$/;

export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function isHarmless(value: string, isWeak: boolean): boolean {
  return NO_SECRET.test(value) || (isWeak && NUMBER.test(value));
}

export function until(text: string, from: number, closer: string): Extent {
  let end = closer === '"' || closer === "'" ? closingQuote(text, from, closer) : text.indexOf(closer, from);
  // Inside a string that was not decoded, a quote with more backslashes is still part of the value.
  while (closer.startsWith('\\') && end > from && text[end - 1] === '\\')
    end = text.indexOf(closer, end + closer.length);
  if (end >= 0) return { ranges: [[from, end]], end: end + closer.length };
  const goesOn = closer !== '\n' || text.endsWith('\\');
  return {
    ranges: [[from, text.length]],
    end: text.length,
    open: goesOn ? { kind: 'until', closer } : undefined,
  };
}

/** Everything in them, keys too. Under a weak name, counts and their names stay. */
export function brackets(text: string, from: number, startDepth: number, isWeak: boolean): Extent {
  const ranges: Ranges = [];
  let depth = startDepth;
  for (
    let match = matchAt(IN_BRACKETS, text, from), at = from;
    match;
    match = matchAt(IN_BRACKETS, text, at)
  ) {
    const [token] = match;
    const closed = token === '"' || token === "'" ? closingQuote(text, match.index + 1, token) : null;
    const [start, end] =
      closed === null
        ? [match.index, match.index + token.length]
        : [match.index + 1, closed < 0 ? text.length : closed];
    at = end + Number(closed !== null);
    if ('[{('.includes(token)) depth++;
    else if (']})'.includes(token)) depth--;
    else if (
      !(closed === null && isHarmless(token, isWeak)) &&
      !(isWeak && text[at] === ':' && /^[a-z_]+$/.test(text.slice(start, end)))
    )
      ranges.push([start, end]);
    if (depth === 0) return { ranges, end: at };
  }
  return { ranges, end: text.length, open: { kind: 'brackets', depth, isWeak } };
}

/** The lines from `from` on that are indented under a key. A prompt's answer need not be. */
export function block(
  text: string,
  from: number,
  { indent, isBegun: wasBegun, isWeak }: Open & { kind: 'block' },
): Extent {
  const ranges: Ranges = [];
  let isBegun = wasBegun;
  for (let start = from; start <= text.length; ) {
    const end = text.includes('\n', start) ? text.indexOf('\n', start) : text.length;
    const line = text.slice(start, end).trimEnd();
    const [lead = '', spaces = ''] = /^(\s*)(?:- +)*/.exec(line) ?? [];
    const isInside = spaces.length > indent || (spaces.length === indent && lead !== spaces);
    const isAnswer = !isBegun && !isInside && !/^\s*(?:[\w.-]+:(?: |$)|---|[\]}])/.test(line);
    if (line !== '' && !isInside && !isAnswer) return { ranges, end: start };
    if (!(isWeak && /^\s*[a-z_]+: [\d.]+$/.test(line)))
      ranges.push([start + lead.length, start + line.length]);
    if (line !== '' && isAnswer) return { ranges, end };
    isBegun ||= line !== '';
    start = end + 1;
  }
  return { ranges, end: text.length, open: { kind: 'block', indent, isBegun, isWeak } };
}

export function resume(text: string, open: Open): Extent {
  if (open.kind === 'block') return block(text, 0, open);
  if (open.kind === 'brackets') return brackets(text, 0, open.depth, open.isWeak);
  const extent = until(text, 0, open.closer);
  // That quote opens another value, so the first was never closed.
  return /\w/.test(text.charAt(extent.end)) ? { ranges: [[0, text.length]], end: text.length } : extent;
}

function endsBare(text: string, at: number, syntax: Syntax): boolean {
  const character = text.charAt(at);
  if (character === '\n' || character === '\r') return true;
  if (syntax === 'line') return false;
  if (character === ' ' || character === '\t')
    return (
      syntax === 'word' ||
      syntax === 'query' ||
      (syntax !== 'semicolons' && matchAt(NEXT_ASSIGNMENT, text, at + 1) !== null)
    );
  if (syntax === 'variable') return false;
  if (syntax === 'query') return '&#"\'<>'.includes(character);
  if (character === ';' && syntax === 'semicolons') return true;
  const isLast = /^[\s,;)\]}]?$/.test(text.charAt(at + 1));
  if (character === '"' || character === "'") return isLast && syntax === 'word';
  return (
    '&;,'.includes(character) &&
    ((isLast && (syntax === 'word' || at + 1 === text.length)) || matchAt(NEXT_NAME, text, at + 1) !== null)
  );
}

/** A bracket that closes one from before the value ends it, if `isInBrackets` says that there is one. */
export function bare(
  text: string,
  from: number,
  syntax: Syntax,
  isInBrackets: boolean,
  isWeak: boolean,
): Extent {
  let at = from + (matchAt(SCHEME, text, from)?.[0].length ?? 0);
  for (let depth = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (character > '@' && !'[]{}'.includes(character)) continue;
    if ('[{('.includes(character)) depth++;
    else if (']})'.includes(character) && --depth < 0 && isInBrackets && !/\w/.test(text.charAt(at + 1)))
      break;
    else if ((depth <= 0 || character === '\n') && endsBare(text, at, syntax)) break;
  }
  const value = text.slice(from, at).trimEnd();
  const [first = ''] = value.split(/,? /, 1);
  if (isHarmless(value, isWeak) || (isWeak && NUMBER.test(first)))
    return { ranges: [], end: from + first.length };
  const goesOn = at === text.length && /\S\\$/.test(value);
  return {
    ranges: [[from, from + value.length]],
    end: at,
    open: goesOn ? { kind: 'until', closer: '\n' } : undefined,
  };
}
