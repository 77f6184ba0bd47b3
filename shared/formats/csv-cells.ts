// Splits a CSV row without losing any of its characters, which a view needs and parsers do not give.
import { blankColourCodes } from './ansi.ts';
import type { CsvShape, CsvSyntax } from './dialect.ts';
import { closingQuote } from './quotes.ts';

export interface SplitRow {
  /** As they were sent, quotes included: joined by the delimiter, they are the row again. */
  cells: string[];
  /** `open` ends inside a quote, and `stray` has text after a closing one. */
  quoting: 'good' | 'open' | 'stray';
}

/** Just past the quote that closes the one at `start`, or -1. */
function endOfQuoted(row: string, start: number, { quotes }: CsvSyntax): number {
  const closed = closingQuote(row, start + 1, '"', quotes === 'backslash');
  return closed < 0 ? -1 : closed + 1;
}

function nextDelimiter(row: string, from: number, { delimiter, quotes }: CsvSyntax): number {
  if (quotes !== 'backslash') {
    const found = row.indexOf(delimiter, from);
    return found < 0 ? row.length : found;
  }
  let at = from;
  while (at < row.length && row[at] !== delimiter) at += row[at] === '\\' ? 2 : 1;
  return Math.min(at, row.length);
}

export function splitRow(sent: string, syntax: CsvSyntax): SplitRow {
  const { delimiter, quotes, isSpaced } = syntax;
  // The semicolons of a colour code are no delimiters.
  const row = sent.includes('\x1b') ? blankColourCodes(sent) : sent;
  const isPlain = quotes === 'none' || (quotes === 'double' && !row.includes('"'));
  if (isPlain && row === sent) return { cells: row.split(delimiter), quoting: 'good' };
  const split: SplitRow = { cells: [], quoting: 'good' };
  for (let start = 0; start <= row.length; ) {
    let first = start;
    while (isSpaced && row[first] === ' ') first++;
    const closed = row[first] === '"' && quotes !== 'none' ? endOfQuoted(row, first, syntax) : start;
    const end = closed < 0 ? row.length : nextDelimiter(row, closed, syntax);
    if (closed < 0) split.quoting = split.quoting === 'good' ? 'open' : 'stray';
    else if (closed > start && closed < end && !(isSpaced && row.slice(closed, end).trim() === ''))
      split.quoting = 'stray';
    split.cells.push(sent.slice(start, end));
    start = end + 1;
  }
  return split;
}

export function fitsColumns({ cells, quoting }: SplitRow, columns: number): boolean {
  return quoting === 'good' && cells.length === columns;
}

/** In the table's own syntax, or in another that it allows, if only that makes the row fit. */
export function splitCells(row: string, csv: CsvShape): string[] {
  const own = splitRow(row, csv);
  if (fitsColumns(own, csv.columns)) return own.cells;
  return (
    csv.alternatives.map((other) => splitRow(row, other)).find((split) => fitsColumns(split, csv.columns)) ??
    own
  ).cells;
}

export function isQuoted(cell: string, { quotes, isSpaced }: CsvSyntax): boolean {
  const text = isSpaced ? cell.trim() : cell;
  return quotes !== 'none' && text.length >= 2 && text.startsWith('"') && text.endsWith('"');
}

export function cellValue(cell: string, syntax: CsvSyntax): string {
  const inner = isQuoted(cell, syntax) ? cell.trim().slice(1, -1) : null;
  if (syntax.quotes === 'backslash') return (inner ?? cell).replace(/\\([^a-zA-Z\d])|"(")/g, '$1$2');
  return inner === null ? cell : inner.replaceAll('""', '"');
}

export function columnName({ names }: CsvShape, column: number): string {
  return names?.[column] || `column ${column + 1}`;
}

/** A line that starts with `#` is a comment if it says so with a space or another `#`, or is no row and no number. */
export function isComment(line: string, fits: boolean): boolean {
  return /^#([ #]|$)/.test(line) || (!fits && /^#(?!\d|N\/A)/.test(line));
}

/** The places of the cells, without their quotes and the spaces around them. */
export function cellPlaces(cells: string[], syntax: CsvSyntax): [start: number, end: number][] {
  let next = 0;
  return cells.map((cell) => {
    const start = next + cell.length - cell.trimStart().length;
    const margin = Number(isQuoted(cell, syntax));
    next += cell.length + 1;
    return [start + margin, start + cell.trim().length - margin];
  });
}
