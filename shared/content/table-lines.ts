// Records as a table: a column for each field, with numbers on the right.
import { joinSpans, pad, type Span, shortName, spansWidth, visible } from '../cells/spans.ts';
import { STYLE, type Style } from '../cells/style.ts';
import { columnName } from '../formats/csv-cells.ts';
import type { Dialect } from '../formats/dialect.ts';
import { columnStyle, TYPE_STYLES } from '../formats/highlight.ts';
import { levelOf } from '../formats/levels.ts';
import { leavesOf, type Value } from '../formats/record-values.ts';
import type { Sample } from '../status.ts';
import { type ColumnMemory, rowValuesOf, widen } from './listing.ts';
import { valueText } from './log-lines.ts';

const GAP: Span = ['  ', ''];
const MAX_CELL_WIDTH = 40;
/** Where room is short, a name is cut to its column's values, but no shorter than this. */
const SHORT_NAME = 10;
const MAX_NAMES = 500;

export interface Table {
  header: Span[];
  /** Null for a record that has none of the columns. */
  lines: (Span[] | null)[];
  /** The cells at the left that stay when the rest scrolls. */
  frozen: number;
}

interface Source {
  name: string;
  /** Of a CSV column. */
  index?: number;
}

interface Column {
  title: Span[];
  cells: Span[][];
  width: number;
  align: 'left' | 'right';
}

function sourcesOf(
  rows: Value[][],
  { csv, json }: Dialect,
  chosen: string[],
  { names }: ColumnMemory,
): Source[] {
  const all = Array.from({ length: csv?.columns ?? 0 }, (_, index) => (csv ? columnName(csv, index) : ''));
  if (chosen.length > 0)
    return chosen.map((name) => ({
      name: json?.inner ? name.replace(/^.*?\[\]\./, '') : name,
      index: csv ? all.indexOf(name) : undefined,
    }));
  if (csv) return all.map((name, index) => ({ name, index }));
  for (const { name } of rows.flatMap(leavesOf)) if (names.size < MAX_NAMES) names.add(name);
  return [...names].map((name) => ({ name }));
}

function styleOf({ name, type, text }: Value, index: number | undefined): Style {
  const level = /^(?:level|lvl|severity)$/i.test(name) && type === 'string' ? levelOf(text) : undefined;
  return level?.style ?? (index === undefined ? TYPE_STYLES[type] : columnStyle(index));
}

function columnOf(
  { name, index }: Source,
  rows: Value[][],
  samples: Sample[],
  memory: ColumnMemory,
  most: number,
): Column {
  const key = String(index ?? name);
  const found = rows.map((values) =>
    index === undefined ? values.filter((value) => value.name === name) : values.slice(index, index + 1),
  );
  const cells = found.map((values, row) => {
    const isUnusual = samples[row]?.unusual?.field === name;
    const spans = values
      .slice(0, most)
      .map((value): Span[] => [
        [valueText(value, most * 2).trim(), isUnusual ? STYLE.match : styleOf(value, index)],
      ]);
    return visible(joinSpans(spans, [',', STYLE.faint]));
  });
  const weight = found
    .flat()
    .reduce(
      (sum, { type }) => sum + (type === 'number' ? 1 : type === 'empty' || type === 'null' ? 0 : -1),
      0,
    );
  memory.numbers.set(key, weight + (memory.numbers.get(key) ?? 0));
  const title = visible([
    index === -1
      ? [`${name}?`, STYLE.alarm]
      : [name, `1;${index === undefined ? STYLE.key : columnStyle(index)}`],
  ]);
  const width = widen(
    memory,
    key,
    Math.max(Math.min(SHORT_NAME, spansWidth(title)), ...cells.map(spansWidth)),
  );
  return {
    title,
    cells,
    width: Math.min(width, most),
    align: (memory.numbers.get(key) ?? 0) > 0 ? 'right' : 'left',
  };
}

/** `width` is the pane's, and `cells` how much of a line can be seen, scrolling included. */
export function tableOf(
  samples: Sample[],
  dialect: Dialect,
  chosen: string[],
  memory: ColumnMemory,
  width: number,
  cells: number,
): Table {
  const rows = samples.map((sample) => rowValuesOf(sample, dialect));
  const sources = sourcesOf(rows, dialect, chosen, memory);
  const columns: Column[] = [];
  let used = -GAP[0].length;
  for (const [place, source] of sources.entries()) {
    if (used > cells + MAX_CELL_WIDTH) break;
    const most =
      place === sources.length - 1
        ? cells + MAX_CELL_WIDTH
        : place === 0
          ? Math.min(MAX_CELL_WIDTH, width >> 1)
          : MAX_CELL_WIDTH;
    columns.push(columnOf(source, rows, samples, memory, most));
    used += (columns.at(-1)?.width ?? 0) + GAP[0].length;
  }
  // Room that is left goes to the names that were cut, the least cut first.
  const lacks = ({ title, width }: Column): number => spansWidth(title) - width;
  for (const column of columns.toSorted((one, other) => lacks(one) - lacks(other))) {
    const more = Math.max(0, Math.min(lacks(column), width - used));
    column.width += more;
    used += more;
  }
  const line = (cellOf: (column: Column) => Span[]): Span[] =>
    joinSpans(
      columns.map((column) => {
        const isOpenEnded =
          column === columns.at(-1) && column.align === 'left' && spansWidth(cellOf(column)) <= column.width;
        return isOpenEnded ? cellOf(column) : pad(cellOf(column), column.width, column.align);
      }),
      GAP,
    );
  const titles = columns.map(({ title }) => title);
  const hasColumns = (row: number): boolean =>
    chosen.length === 0 || sources.some(({ index = -1 }) => index >= 0)
      ? rows[row]?.length !== 0
      : columns.some(({ cells }) => cells[row]?.length);
  return {
    header: line(({ title, width }) => shortName(title, titles, width)),
    lines: rows.map((_, row) => (hasColumns(row) ? line(({ cells }) => cells[row] ?? []) : null)),
    frozen: columns.length > 1 ? Math.min(width >> 1, (columns[0]?.width ?? 0) + 1) + 1 : 0,
  };
}
