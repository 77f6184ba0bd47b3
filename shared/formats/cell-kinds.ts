// What a cell's text is, and how much it looks like something that a table would hold.

export type CellKind =
  'empty' | 'number' | 'time' | 'boolean' | 'address' | 'word' | 'phrase' | 'prose' | 'code';

const KINDS: [CellKind, RegExp][] = [
  ['empty', /^(?:|[-.?]|NA|N\/A|NaN|null|none|\\N)$/i],
  [
    'number',
    /^(?:[<>]=?|[-+~(])?[$€£¥]? ?(?:\d{1,3}(?:[,.' ]\d{3})+|\d+|(?=[.,]\d))(?:[.,]\d*)?(?:e[-+]?\d+)? ?(?:[%€)]|[kKMGT]i?B?|m?s)?$/i,
  ],
  [
    'time',
    /^(?:(?:\d{1,4}[-/.]\d\d?(?:[-/.]\d{1,4})?|\d\d?[- ][A-Z][a-z]{2}[- ]\d{2,4}|[A-Z][a-z]{2,8}\.? (?:\d\d?,? )?\d{4})[T ]?)?(?:\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?(?:Z| ?UTC| ?[-+]\d\d:?\d*)?)?$/,
  ],
  ['boolean', /^(?:true|false|yes|no)$/i],
  [
    'address',
    /^(?:[a-z]+:\/\/\S+|[\w.+-]+@[\w.-]+|\.{0,2}\/[^\s,;|]*|\d+(?:\.\d+){2,3}(?:[:/]\d+)?|[\da-f]{8}(?:-?[\da-f]{4}){4,})$/i,
  ],
];
/** Assignments, calls, markup, comments and list marks. */
const CODE =
  /[=!<>]=|\s=\s|=>|->|::|&&|\$[{(]|<[/!?a-zA-Z]|\/>|\/[/*] |\*\/|^(?:\/\/|[*>-] |[.@\\][a-z]|[)\]}'`])|[{;\\:]$|^\w+=|\w\(\)|^\w+: /;
const PROSE_WORDS = 6;

/** A delimiter that cuts brackets or quotes in two belongs to the text. */
function isCut(text: string): boolean {
  let depth = 0;
  let quotes = 0;
  for (const [mark] of text.matchAll(/[()[\]{}]|(?<!\d)"|"(?=\S)/g)) {
    if (mark === '"') quotes++;
    else depth += '([{'.includes(mark) ? 1 : -1;
    if (depth < 0) return true;
  }
  return depth > 0 || quotes % 2 === 1;
}

/** `text` is trimmed. What was quoted was meant as a cell, whatever it holds. */
export function kindOf(text: string, wasQuoted: boolean): CellKind {
  const kind = text.length < 200 ? KINDS.find(([, pattern]) => pattern.test(text))?.[0] : undefined;
  if (kind) return kind;
  if (
    !wasQuoted &&
    (CODE.test(text.length > 200 ? text.slice(0, 100) + text.slice(-100) : text) || isCut(text))
  )
    return 'code';
  return !text.includes(' ')
    ? 'word'
    : text.split(' ', PROSE_WORDS).length < PROSE_WORDS
      ? 'phrase'
      : 'prose';
}

export function isTyped(kind: CellKind): boolean {
  return kind === 'number' || kind === 'time' || kind === 'boolean' || kind === 'address';
}

/** The commonest of some values, and its share of them. */
export function commonest<T>(values: T[]): { value: T | undefined; share: number } {
  const counts = new Map<T, number>();
  let best: [T | undefined, number] = [undefined, 0];
  for (const value of values) {
    const count = (counts.get(value) ?? 0) + 1;
    counts.set(value, count);
    if (count > best[1]) best = [value, count];
  }
  return { value: best[0], share: best[1] / (values.length || 1) };
}
