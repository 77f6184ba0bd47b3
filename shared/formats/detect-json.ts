// Tells JSON from other text, and JSON Lines from pretty-printed values and from one big array.
import type { JsonShape, Opening } from './dialect.ts';

/** A stretch of the opening that starts in a line of its own. */
interface Piece {
  /** `open` runs on past the opening; `broken` only looks like JSON. */
  kind: 'line' | 'spread' | 'open' | 'broken' | 'scalar' | 'other';
  start: number;
  end: number;
}

const STRUCTURE = /"(?:[^"\\\n]|\\.)*"|[[\]{}]/g;
const STARTS_LIKE_JSON =
  /^\s*(?:\[\s*)*(?:\{\s*(?:["'}]|$)|$)|^\s*\[\s*(?:"|(?:-?[\d.]+|true|false|null)\s*(?:,|$))/;
const SCALAR = /^\s*(?:"|-?\d|true|false|null)/;

function parses(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Where the bracket at or after `start` is closed, or -1. */
function endOfValue(text: string, start: number): number {
  let depth = 0;
  STRUCTURE.lastIndex = start;
  for (let token = STRUCTURE.exec(text); token; token = STRUCTURE.exec(text)) {
    if (token[0] === '{' || token[0] === '[') depth++;
    else if (token[0].length === 1 && --depth === 0) return STRUCTURE.lastIndex;
  }
  return -1;
}

function pieceAt(text: string, start: number, lineEnd: number, isCut: boolean): Piece {
  const line = text.slice(start, lineEnd);
  const piece = (kind: Piece['kind'], end = lineEnd): Piece => ({ kind, start, end });
  if (!/^\s*[[{]/.test(line)) return piece(SCALAR.test(line) && parses(line) ? 'scalar' : 'other');
  if (parses(line)) return piece('line');
  if (!STARTS_LIKE_JSON.test(line)) return piece('other');
  const end = endOfValue(text, start);
  const isWhole = end >= 0 && parses(text.slice(start, end));
  if (isWhole && (end > lineEnd || /^\s*[[{]/.test(text.slice(end, lineEnd)))) return piece('spread', end);
  const next = text.slice(lineEnd + 1, lineEnd + 200);
  // A broken or unfinished value still shows that it is spread, by its indentation or by a list's commas.
  const isSpread = /^\s*[[{]\s*$/.test(line) || /^[ \t]+["[{]/.test(next) || /^\s*\[.*,\s*$/.test(line);
  if (isSpread && (end < 0 || end > lineEnd)) {
    const restart = /^\s*\[/.test(line) ? -1 : text.indexOf('\n{', lineEnd);
    const stop = Math.min(...[restart, end, text.length].filter((place) => place >= 0));
    return piece(stop === text.length ? 'open' : 'spread', stop);
  }
  return piece(isCut && lineEnd === text.length ? 'open' : 'broken');
}

function piecesOf(text: string, isCut: boolean): Piece[] {
  const pieces: Piece[] = [];
  for (let start = 0; start < text.length; ) {
    const found = text.indexOf('\n', start);
    const piece = pieceAt(text, start, found < 0 ? text.length : found, isCut);
    // Blank lines and the indented lines of a stack trace are no evidence either way.
    if (piece.kind !== 'other' || /\S/.test(text[start] ?? '')) pieces.push(piece);
    start = piece.end + (text[piece.end] === '\n' ? 1 : 0);
  }
  return pieces;
}

function arrayLandmark(array: string, lineEnd: string): JsonShape['landmark'] {
  const inLines = /^\s*\[[^\n]*\n([ \t]*[^\s\]])/.exec(array.slice(0, 400))?.[1];
  if (inLines) return { text: lineEnd + inLines, lead: inLines.length };
  const opening = /^\s*\[\s*(\{\s*"[ !#-~]{0,40}":|\[|")?/.exec(array)?.[1] ?? '';
  const comma = array.includes(`, ${opening}`) && !array.includes(`,${opening || '\0'}`) ? ', ' : ',';
  return { text: comma + opening, lead: comma.length };
}

export function detectJson(opening: Opening, forced: boolean): { shape: JsonShape; why: string } | null {
  // With NUL line ends, a record may hold line feeds of its own.
  const text = opening.lines.map((line) => line.replaceAll('\n', ' ')).join('\n');
  const pieces = piecesOf(text, opening.isCut);
  const count = (...kinds: Piece['kind'][]): number =>
    pieces.filter(({ kind }) => kinds.includes(kind)).length;
  const bracketed = pieces.filter(
    ({ kind, start, end }) => kind !== 'other' && /^\s*[[{]/.test(text.slice(start, end)),
  );
  const [first] = bracketed;
  const values = count('line', 'spread', 'open');
  // Three values are enough to write off whatever stands above them as a banner.
  const banner = first && values >= 3 ? pieces.indexOf(first) : 0;
  const others = pieces.slice(banner).filter(({ kind }) => kind === 'other').length;
  if (!forced && (!first || bracketed.length < Math.max(others, count('scalar') / 4))) return null;

  const body = first ? text.slice(first.start, first.end) : '';
  if (bracketed.length === 1 && /^\s*\[/.test(body)) {
    return {
      shape: { layout: 'array', landmark: arrayLandmark(body, opening.lineEnd) },
      why: 'one top-level array',
    };
  }
  const spread = bracketed.filter(
    ({ kind, start, end }) =>
      kind === 'spread' || (kind === 'open' && /\n|^\s*[[{]\s*$/.test(text.slice(start, end))),
  );
  if (spread.length > 0 && spread.length * 10 >= count('line')) {
    const opener = body.trimStart().charAt(0);
    const landmark = text.includes('\n')
      ? { text: opening.lineEnd + opener, lead: 1 }
      : { text: `}${body.slice(0, 4)}`, lead: 1 };
    return { shape: { layout: 'values', landmark }, why: 'values one after another' };
  }
  return {
    shape: { layout: 'lines', landmark: null },
    why: `a value on ${values} of ${pieces.length} lines`,
  };
}
