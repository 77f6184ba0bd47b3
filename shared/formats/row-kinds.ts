// A table without a header may have several kinds of row, each with a width of its own.
import type { CsvShape } from './dialect.ts';

export type RowKinds = Pick<CsvShape, 'tags' | 'optionalFrom' | 'titles'>;

/** Says what kind of row follows, as `M` and `R100` do in git's lists. */
const TAG = /(?:^|^:.* )([A-Z])\d{0,3}$/;
/** A tag comes again and again. A column of codes that rarely do is data. */
const ROWS_PER_TAG = 3;
/** A cell that carries its own name needs no column. */
const NAMED = /^[A-Za-z]\w*(?::(?!\/\/)\S|=)/;
const NAMED_WITH_TYPE = /^\w+:\w:/;

export function isNamed(cell: string): boolean {
  return NAMED.test(cell);
}

function tagOf([first = '']: string[]): string | undefined {
  return TAG.exec(first)?.[1];
}

/** `rows` all have the usual width. One `key=value` at their end is a column like any other. */
export function rowKindsOf(rows: string[][], columns: number): RowKinds {
  const tags = [...new Set(rows.map(tagOf))];
  const isTagged = !tags.includes(undefined) && tags.length * ROWS_PER_TAG <= rows.length;
  const fixed = Math.max(...rows.map((cells) => cells.findLastIndex((cell) => !isNamed(cell)) + 1), 1);
  const isOptional = fixed < columns - 1 || rows.every((cells) => NAMED_WITH_TYPE.test(cells.at(-1) ?? ''));
  return { ...(isTagged && { tags: tags as string[] }), optionalFrom: isOptional ? fixed : columns };
}

/** For a row that does not have the usual width. */
export function hasOwnWidth(cells: string[], { tags, optionalFrom }: RowKinds, columns: number): boolean {
  const tag = tags && cells.length > 1 && tagOf(cells);
  if (tag) return !tags.includes(tag);
  if (optionalFrom === undefined || cells.length < optionalFrom) return false;
  // A named cell that has slid into a fixed column shows that one of those is missing.
  const hasSlid = optionalFrom < columns && isNamed(cells[optionalFrom - 1] ?? '');
  return !hasSlid && cells.slice(optionalFrom).every(isNamed);
}

export function firstWordOf(line: string): string {
  return line.split(/\s/, 1).join().slice(0, 40);
}

/** For a line with no delimiter. Tagged rows stand among other text, as in a git log. */
export function isTitle(line: string, { titles, tags }: RowKinds): boolean {
  return titles !== undefined && (tags !== undefined || titles.includes(firstWordOf(line)));
}
