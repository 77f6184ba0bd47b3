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

type Token = { token: string; range: Ranges[number]; next: number; isQuoted: boolean };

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

/** A quote's range is the inside of its string. */
export function* tokensOf(pattern: RegExp, text: string, from: number): Generator<Token> {
  for (let match = matchAt(pattern, text, from); match; ) {
    const { 0: token, index } = match;
    const isQuoted = token === '"' || token === "'";
    const closed = isQuoted ? closingQuote(text, index + 1, token) : index + token.length;
    const end = closed < 0 ? text.length : closed;
    yield { token, range: [index + Number(isQuoted), end], next: end + Number(isQuoted), isQuoted };
    match = matchAt(pattern, text, end + Number(isQuoted));
  }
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
  const open: Open | undefined =
    closer !== '\n' || text.endsWith('\\') ? { kind: 'until', closer } : undefined;
  return { ranges: [[from, text.length]], end: text.length, open };
}

/** Everything in them, keys too. Under a weak name, counts and their names stay. */
export function brackets(text: string, from: number, startDepth: number, isWeak: boolean): Extent {
  const ranges: Ranges = [];
  let depth = startDepth;
  for (const { token, range, next, isQuoted } of tokensOf(IN_BRACKETS, text, from)) {
    const isCountsName = isWeak && text[next] === ':' && /^[a-z_]+$/.test(text.slice(...range));
    if ('[{('.includes(token)) depth++;
    else if (']})'.includes(token)) depth--;
    else if (!isCountsName && (isQuoted || !isHarmless(token, isWeak))) ranges.push(range);
    if (depth === 0) return { ranges, end: next };
  }
  return { ranges, end: text.length, open: { kind: 'brackets', depth, isWeak } };
}

/** The lines from `from` on that are indented under a key. A prompt's answer need not be. */
export function block(text: string, from: number, indent: number, isWeak: boolean, wasBegun = false): Extent {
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
  if (open.kind === 'block') return block(text, 0, open.indent, open.isWeak, open.isBegun);
  if (open.kind === 'brackets') return brackets(text, 0, open.depth, open.isWeak);
  const extent = until(text, 0, open.closer);
  // That quote opens another value, so the first was never closed.
  return /\w/.test(text.charAt(extent.end)) ? { ranges: [[0, text.length]], end: text.length } : extent;
}

function endsBare(text: string, at: number, syntax: Syntax): boolean {
  const character = text.charAt(at);
  const follows = (pattern: RegExp): boolean => matchAt(pattern, text, at + 1) !== null;
  if (character === '\n' || character === '\r') return true;
  if (syntax === 'line') return false;
  if (character === ' ' || character === '\t')
    return /^(?:word|query)$/.test(syntax) || (syntax !== 'semicolons' && follows(NEXT_ASSIGNMENT));
  if (syntax === 'variable') return false;
  if (syntax === 'query') return '&#"\'<>'.includes(character);
  if (character === ';' && syntax === 'semicolons') return true;
  const isLast = /^[\s,;)\]}]?$/.test(text.charAt(at + 1));
  if (character === '"' || character === "'") return isLast && syntax === 'word';
  const isEnd = isLast && (syntax === 'word' || at + 1 === text.length);
  return '&;,'.includes(character) && (isEnd || follows(NEXT_NAME));
}

/** A bracket that closes one from before the value ends it, if `isInside` says that there is one. */
export function bare(text: string, from: number, syntax: Syntax, isInside: boolean, isWeak: boolean): Extent {
  let at = from + (matchAt(SCHEME, text, from)?.[0].length ?? 0);
  for (let depth = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (character > '@' && !'[]{}'.includes(character)) continue;
    if ('[{('.includes(character)) depth++;
    else if (']})'.includes(character) && --depth < 0 && isInside && !/\w/.test(text.charAt(at + 1))) break;
    else if ((depth <= 0 || character === '\n') && endsBare(text, at, syntax)) break;
  }
  const value = text.slice(from, at).trimEnd();
  const [first = ''] = value.split(/,? /, 1);
  if (isHarmless(value, isWeak) || (isWeak && NUMBER.test(first)))
    return { ranges: [], end: from + first.length };
  const open: Open | undefined =
    at === text.length && /\S\\$/.test(value) ? { kind: 'until', closer: '\n' } : undefined;
  return { ranges: [[from, from + value.length]], end: at, open };
}
