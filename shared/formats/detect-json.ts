// Tells JSON from other text, and JSON Lines from pretty-printed values and from one big array. The lines
// that are JSON are weighed against those that are not.
import { plural } from '../units.ts';
import type { JsonShape, Opening } from './dialect.ts';
import { type JsonPrefix, jsonPrefix } from './json-prefix.ts';

/** A stretch of the opening that starts in a line of its own. */
interface Piece {
  /** `spread` takes several lines, `glued` shares one, and `broken` only starts as JSON does. */
  kind: 'line' | 'spread' | 'glued' | 'broken' | 'scalar' | 'other';
  start: number;
  end: number;
  isValid: boolean;
  list?: JsonPrefix['list'];
}

/** RFC 7464 puts this before each value. */
const RECORD_SEPARATOR = '\x1e';
/** A key, or an element that is not a bare word, as in `[section]`. */
const STARTS_LIKE_JSON =
  /\s*(?:\[\s*)*\{(?:\s*"[^"\n]*"\s*[^\s,}]| *'[^'\n]*'\s*:)|\s*(?:\[\s*)+(?:"[^"\n]*"|-?[\d.]+|-?Infinity|NaN|null)\s*,/y;
const PLAIN_VALUE = /^[[{]\s*[^\s\]}]/;
/** Blank lines, the indented lines of a stack trace, stray brackets and Markdown's fences are no evidence either way. */
const NEUTRAL = /^(?:\s|[\]},]*$|```|~~~)/;
/** An array is worth listing by its elements from this length, if it is most of its object. */
const LONG_LIST = 2048;

function pieceAt(text: string, start: number, lineEnd: number, hasMore: boolean): Piece {
  const line = text.slice(start, lineEnd);
  const isBracketed = /^\s*[[{]/.test(line);
  const { state, end, list } = jsonPrefix(isBracketed ? text : line, isBracketed ? start : 0);
  const piece = (kind: Piece['kind'], isValid: boolean, stop: number = lineEnd): Piece => ({
    kind,
    start,
    end: stop,
    isValid,
    list,
  });
  if (!isBracketed)
    return state === 'whole' && line.slice(end).trim() === '' ? piece('scalar', true) : piece('other', false);
  const after = text.slice(end, Math.max(end, lineEnd));
  if (state === 'whole' && end > lineEnd) return piece('spread', true, end);
  if (state === 'whole' && /^\s*[[{]/.test(after)) return piece('glued', true, end);
  if (state === 'whole' && after.trim() === '') return piece('line', true);
  if (state === 'open' && lineEnd === text.length && hasMore)
    return piece(/^\s*[[{]\s*$/.test(line) ? 'spread' : 'line', true);
  STARTS_LIKE_JSON.lastIndex = start;
  const startsWell = STARTS_LIKE_JSON.test(text);
  // A record that was cut short can swallow the next one as its value, but not two. Indentation tells as well.
  const lines = text.slice(start, end).split('\n', 4).length;
  const isSpread =
    lines > 3 ||
    /^\s*[[{]\s*$/.test(line) ||
    /^[ \t]+["[{]/.test(text.slice(lineEnd + 1, lineEnd + 200)) ||
    /^\s*\[.*,\s*$/.test(line);
  if (state === 'open' && isSpread && hasMore) return piece('spread', true, end);
  if (!startsWell) return piece('other', false);
  if (!isSpread || state === 'whole') return piece('broken', false);
  const restart =
    /^\s*\[/.test(line) || (lines > 3 && !/^\s*\{\s*$/.test(line))
      ? -1
      : text.indexOf('\n{', Math.max(lineEnd, end - 1));
  return piece('spread', false, restart < 0 ? text.length : restart);
}

function piecesOf(text: string, hasMore: boolean): Piece[] {
  const pieces: Piece[] = [];
  for (let start = 0; start < text.length; ) {
    const found = text.indexOf('\n', start);
    const piece = pieceAt(text, start, found < 0 ? text.length : found, hasMore);
    if (piece.kind !== 'other' || !NEUTRAL.test(text.slice(start, Math.min(piece.end, start + 3))))
      pieces.push(piece);
    start = piece.end + (text[piece.end] === '\n' ? 1 : 0);
  }
  return pieces;
}

function arrayLandmark(array: string, lineEnd: string): NonNullable<JsonShape['landmark']> {
  const inLines = /^\s*\[[^\n]*\n([ \t]*[^\s\]])/.exec(array.slice(0, 400))?.[1];
  if (inLines) return { text: lineEnd + inLines, lead: inLines.length };
  const opening = /^\s*\[\s*(\{\s*"[ !#-~]{0,40}":|\[|")?/.exec(array)?.[1] ?? '';
  const comma = array.includes(`, ${opening}`) && !array.includes(`,${opening || '\0'}`) ? ', ' : ',';
  return { text: comma + opening, lead: comma.length };
}

/** The array whose elements the view lists, in an object that holds little else. */
function innerList(text: string, { start, end, list }: Piece, lineEnd: string): JsonShape['inner'] {
  if (!list || list.length < LONG_LIST || list.length * 2 < end - start) return undefined;
  const array = text.slice(list.start, list.start + list.length);
  return /^\[\s*[[{]/.test(array)
    ? { depth: list.depth, landmark: arrayLandmark(array, lineEnd) }
    : undefined;
}

export function detectJson(opening: Opening, forced: boolean): { shape: JsonShape; why: string } | null {
  const hasSeparators = opening.lines[0]?.startsWith(RECORD_SEPARATOR) === true;
  // With NUL line ends, a record may hold line feeds of its own.
  const joined = opening.lines.map((line) => line.replaceAll('\n', ' ')).join('\n');
  const text = hasSeparators ? joined.replaceAll(RECORD_SEPARATOR, '') : joined;
  const pieces = piecesOf(text, opening.hasMore);
  const count = (...kinds: Piece['kind'][]): number =>
    pieces.filter(({ kind }) => kinds.includes(kind)).length;
  const bracketed = pieces.filter(({ kind }) => kind !== 'other' && kind !== 'scalar');
  const [first] = bracketed;
  const values = bracketed.filter(({ isValid }) => isValid).length;
  // Source code has empty brackets and indented ones.
  const plain = bracketed.filter(
    ({ isValid, start, end }) => isValid && PLAIN_VALUE.test(text.slice(start, Math.min(end, start + 400))),
  ).length;
  // Three values are enough to write off whatever stands above them as a banner.
  const banner = first && plain >= 3 ? Math.min(pieces.indexOf(first), 20 * plain) : 0;
  const others = pieces.slice(banner).filter(({ kind }) => kind === 'other').length;
  // Values that are all broken only count where the stream is nothing else, and not Python's way of printing.
  const isJson =
    first &&
    Math.max(others, count('scalar') / 4) <=
      (plain > 0 ? plain + count('broken') : others > 0 ? 0 : bracketed.length) &&
    (values > 0 || !/(?:[{,]\s*|\[)'/.test(text.slice(0, 200)));
  if (!forced && !isJson && !(hasSeparators && count('scalar') > others)) return null;

  const found = (shape: JsonShape, why: string): { shape: JsonShape; why: string } =>
    hasSeparators ? { shape: { ...shape, hasSeparators }, why: 'a sequence as in RFC 7464' } : { shape, why };
  const body = first ? text.slice(first.start, first.end) : '';
  if (bracketed.length === 1 && /^\s*\[/.test(body) && !hasSeparators)
    return found({ layout: 'array', landmark: arrayLandmark(body, opening.lineEnd) }, 'one top-level array');
  const inner = first && bracketed.length === 1 ? innerList(text, first, opening.lineEnd) : undefined;
  const isSpread = count('spread') > 0 && count('spread') * 10 >= count('line');
  if (isSpread || count('glued') > count('line') / 2 + 0.5 || (count('glued') > 0 && !text.includes('\n'))) {
    const opener = hasSeparators ? RECORD_SEPARATOR : body.trimStart().charAt(0);
    const landmark = text.includes('\n')
      ? { text: opening.lineEnd + opener, lead: 1 }
      : { text: `}${body.slice(0, 4)}`, lead: 1 };
    return found(
      { layout: 'values', landmark, inner },
      inner ? 'one object around an array' : 'values one after another',
    );
  }
  return found(
    { layout: 'lines', landmark: null, inner },
    inner ? 'one object around an array' : `a value on ${values} of ${plural(pieces.length, 'line')}`,
  );
}
