// Scores one reading of the opening as a table: by how regular its rows, and how plausible its cells, come out.
import { type CellKind, commonest, isTyped } from './cell-kinds.ts';
import { isComment } from './csv-cells.ts';
import type { CsvSyntax } from './dialect.ts';
import { headerScore } from './table-header.ts';
import type { Cell, Row } from './table-rows.ts';

/** The score of plain text, which a table has to beat. */
export const TEXT_SCORE = 0.5;
const MAX_TITLE_ROWS = 12;
/** Every row counts for regularity, and about so many cells for the rest. */
const JUDGED = { cells: 120, leastRows: 12 };

const WORTH: Record<CellKind, number> = {
  empty: 0,
  number: 1,
  time: 1,
  boolean: 1,
  address: 1,
  word: 0.85,
  phrase: 0.75,
  prose: 0.6,
  code: 0,
};
const LOG_LEVEL = /^\W*(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL)\W*$/i;
/** Many logs write their milliseconds after a comma. */
const CUT_TIME = /\d\d:\d\d:\d\d,\d{3}(?:\d{3})?[ \]]/;

export interface Table {
  syntax: CsvSyntax;
  columns: number;
  header: Row | undefined;
  hasComments: boolean;
  /** The rows below the header, less the comments, and the share of them that fit. */
  body: Row[];
  regularity: number;
  score: number;
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
}

function spread(rows: Row[], columns: number): Row[] {
  const step = Math.ceil(rows.length / Math.max(JUDGED.leastRows, JUDGED.cells / columns));
  return rows.filter((_, index) => index % step === 0);
}

/** A sentence may have as many commas as the table has. */
function namesColumns({ raw, values }: Row): boolean {
  const isSentence =
    raw.some((cell) => cell.startsWith(' ')) && values.some((name) => name.replace(/^# /, '').includes(' '));
  return values.length > 3 || !isSentence;
}

function findHeader(rows: Row[], data: Row[], width: number): { row: Row; score: number } | undefined {
  const scored = (row: Row | undefined): { row: Row; score: number }[] => {
    const below = row ? data.filter(({ line }) => line > row.line) : [];
    return row?.isWellQuoted ? [{ row, score: headerScore(row, spread(below, width)) }] : [];
  };
  const isFull = ({ values }: Row): boolean =>
    values.filter(Boolean).length >= Math.min(2, width) || (width === 2 && values[1] !== '');
  const top = data.slice(0, MAX_TITLE_ROWS + 1);
  const first = top.find((row) => row.width === width && isFull(row));
  // A row with gaps, above a whole row of names, names groups of columns.
  const second = first?.values.slice(1).includes('') ? data[data.indexOf(first) + 1] : undefined;
  // The last comment may be the header, as in VCF.
  const comment = rows[rows.indexOf(data[0] as Row) - 1];
  // A header that disagrees with its rows is still the header, and the rows are what is wrong.
  const odd = top.find(isFull);
  return [
    ...scored(second?.width === width && !second.values.includes('') ? second : undefined).filter(
      ({ score }) => score >= 1,
    ),
    ...scored(first),
    ...scored(comment?.width === width && namesColumns(comment) ? comment : undefined),
    ...scored(odd !== first && odd && odd.width <= 2 * width ? odd : undefined).filter(
      ({ score }) => score >= 0.8,
    ),
  ].find(({ score }) => score > 0);
}

/** Runs of spaces are columns of their own. */
function hasOwnColumns({ isQuoted, value }: Cell): boolean {
  return !isQuoted && value.includes('  ') && value.split('  ').length > 2;
}

/** How much a cell looks like a table's, from 0 to 1. */
function worthOf(cell: Cell, column: number, delimiter: string, hasHeader: boolean): number {
  const { kind, raw, isQuoted, value } = cell;
  if (isQuoted) return column === 0 && raw.startsWith(' ') ? 0 : 1;
  if (isTyped(kind)) return column === 0 && /^(\t|\s+\D)/.test(raw) ? 0.3 : 1;
  // Indentation is code's, a space after a comma is prose's, and a tab or a semicolon in a cell is a better delimiter.
  if (column === 0 && /^\s/.test(raw)) return 0;
  if (delimiter !== '\t' && (value.includes('\t') || /\S[;|]\S|;$/.test(value))) return 0.25;
  if (!hasHeader && hasOwnColumns(cell)) return 0.25;
  if (delimiter === '|') return WORTH[kind] * (/^ | $/.test(raw) && !hasHeader ? 0.6 : 1);
  return WORTH[kind] * (raw.startsWith(' ') ? (kind === 'word' ? 0.8 : 0.4) : 1);
}

/** The mean over the columns of what their cells are worth, and how alike those are. */
function plausibility(rows: Row[], { delimiter }: CsvSyntax, hasHeader: boolean): number {
  const width = Math.max(...rows.map(({ cells }) => cells.length));
  const columns = Array.from({ length: width }, (_, column) =>
    rows.flatMap(({ cells }) => (cells[column]?.value ? cells[column] : [])),
  );
  const worths = columns.flatMap((cells, column) => {
    const known = cells.filter(({ kind }) => kind !== 'empty');
    const alike = commonest(known.map(({ kind }) => (isTyped(kind) ? kind : 'text'))).share;
    return known.length === 0
      ? []
      : mean(known.map((cell) => worthOf(cell, column, delimiter, hasHeader))) * (0.7 + 0.3 * alike);
  });
  if (hasHeader) return worths.length === 0 ? 0.7 : mean(worths);
  // A mark that only starts or ends lines divides nothing.
  const filled = rows.map(({ cells }) => cells.filter(({ value }) => value !== '').length);
  const isLog =
    rows.every(({ text }) => CUT_TIME.test(text)) ||
    (delimiter !== ',' &&
      delimiter !== ';' &&
      columns.some((cells) => cells.length > 0 && cells.every(({ value }) => LOG_LEVEL.test(value))));
  // Every line is indented, or starts as aligned text does.
  const isLaidOut = (columns[0] ?? []).every(hasOwnColumns);
  return isLog || isLaidOut
    ? 0
    : mean(worths) * Math.min(1, Math.min(...worths) + 0.6) * mean(filled.map((count) => Number(count > 1)));
}

/** A program may hold a table, below its first lines of code. A table itself has a title above its header, or one cut row. */
function leadFactor(data: Row[], first: Row | undefined, isHeader: boolean): number {
  const lead = data.slice(0, Math.min(MAX_TITLE_ROWS, data.indexOf(first as Row)));
  const isCutRow = lead.length === 1 && !lead[0]?.isWellQuoted;
  const code = isCutRow
    ? 0
    : lead.filter(({ cells }) => cells[0]?.kind === 'code' && !/^[\w ]+:|^```/.test(cells[0].value)).length;
  const unexplained = isHeader ? 0 : Math.max(0, lead.length - 1);
  return 0.5 ** (code + unexplained / 2 + Number(/^\s*<[a-z?!]/i.test(data[0]?.text ?? '')));
}

/** Tabs that only line text up come in runs, and rows differ in nothing but the length of those. */
function isAligned(rows: Row[], columns: number): boolean {
  const runs = (row: Row): number => row.text.split(/\t+/).length;
  const usual = commonest(rows.map(runs)).value ?? 0;
  const uneven = rows.filter(
    (row) => row.width !== columns && runs(row) === usual && !row.text.endsWith('\t'),
  );
  return usual < columns && uneven.length > 1;
}

export function tableOf(rows: Row[], syntax: CsvSyntax, wantsHeader: boolean | null): Table {
  const widths = rows.filter((row) => row.width > 1 && !isComment(row.text, true));
  // Where the cells of the first column start with `#`, it marks no comment.
  const hasComments = widths.filter(({ text }) => text.startsWith('#')).length * 2 <= widths.length;
  const width = commonest(widths.map((row) => row.width)).value ?? 1;
  const isData = (row: Row, index: number): boolean =>
    !hasComments || !isComment(row.text, row.width === width) || (index === 0 && /^#[^\w\s#]/.test(row.text));
  const data = rows.filter(isData);
  const found = wantsHeader === false ? undefined : findHeader(rows, data, width);
  const header =
    found?.row ?? (wantsHeader ? (data.find((row) => row.width === width) ?? data[0]) : undefined);
  const columns = header?.width ?? width;
  const body = data.filter(({ line }) => line > (header?.line ?? 0));
  const fitting = body.filter((row) => row.width === columns && row.isWellQuoted);
  const regularity = body.length === 0 ? 1 : fitting.length / body.length;
  const table = { syntax, columns, header, hasComments, body, regularity, score: 0 };
  if (columns < 2 || (body.length === 0 && data.length > 1)) return table;

  const names = found
    ? mean(
        found.row.cells.flatMap((cell, column) =>
          cell.value ? worthOf(cell, column, syntax.delimiter, true) : [],
        ),
      )
    : 0;
  const title = data.length - body.length - (header ? 1 : 0);
  if (!header && syntax.delimiter === '\t' && isAligned(body, columns)) return table;
  // A plain header is evidence by itself, and keeps a table whose rows are ragged a table.
  const strength = found ? Math.min(1, found.score) * Math.min(1, names / 0.75) ** 2 : 0;
  // A row that is quoted whole is a broken row of this table too.
  const divided = body.filter(({ text }) => text.includes(syntax.delimiter));
  const floor =
    strength > 0.75 && title <= 0 && body.length > 0
      ? 0.85 * Math.min(1, (1.25 * divided.length) / body.length)
      : 0;
  // One broken row is what a check is for, however few the others are.
  const forgiven = fitting.length >= 3 ? Math.min(1, regularity + 0.7 / body.length) : regularity;
  const regular = Math.max(floor, forgiven ** (4 - 3 * strength));
  // A row or two of a few cells could be anything.
  const cells = (divided.length + Number(found !== undefined)) * (columns - 1);
  const evidence =
    1 - 1 / (1 + cells + 4 * strength) - (Math.max(0, title) / data.length) * (1 - strength / 2);
  const shape = regular * evidence * leadFactor(data, strength > 0.5 ? header : fitting[0], strength > 0.5);
  if (shape < TEXT_SCORE) return { ...table, score: shape * 0.5 };
  const plausible = plausibility(
    spread(divided.length > 0 || !header ? divided : [header], columns),
    syntax,
    strength > 0.5,
  );
  return { ...table, score: shape * (plausible + (1 - plausible) * 0.4 * strength) };
}
