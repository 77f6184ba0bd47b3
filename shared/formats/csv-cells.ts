// Splits a CSV row without losing any of its characters, which a view needs and parsers do not give.
import type { CsvShape } from './dialect.ts';

export type CsvSyntax = Pick<CsvShape, 'delimiter' | 'hasQuotes'>;

/** Just past the quote that closes the one at `start`, or -1. */
export function endOfQuoted(text: string, start: number): number {
  let at = text.indexOf('"', start + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at < 0 ? -1 : at + 1;
}

/** The cells as they were sent, quotes included: joined by the delimiter, they are the row again. */
export function splitCells(row: string, { delimiter, hasQuotes }: CsvSyntax): string[] {
  if (!hasQuotes || !row.includes('"')) return row.split(delimiter);
  const cells: string[] = [];
  for (let start = 0; start <= row.length; ) {
    const unquoted = row[start] === '"' ? endOfQuoted(row, start) : start;
    const found = unquoted < 0 ? -1 : row.indexOf(delimiter, unquoted);
    const end = found < 0 ? row.length : found;
    cells.push(row.slice(start, end));
    start = end + 1;
  }
  return cells;
}

export function cellValue(cell: string, { hasQuotes }: CsvSyntax): string {
  const isQuoted = hasQuotes && cell.length >= 2 && cell.startsWith('"') && cell.endsWith('"');
  return isQuoted ? cell.slice(1, -1).replaceAll('""', '"') : cell;
}

export function columnName({ names }: CsvShape, column: number): string {
  return names?.[column] || `column ${column + 1}`;
}
