// Tells a table from other text, and finds its delimiter, its header and any title above that.
import { type CsvSyntax, cellValue, endOfQuoted, splitCells } from './csv-cells.ts';
import type { CsvShape, Opening } from './dialect.ts';

const DELIMITERS: Record<string, string> = { '\t': 'tab', ';': 'semicolon', '|': 'pipe', ',': 'comma' };
const MAX_TITLE_ROWS = 12;
const MAX_CELL_LINES = 50;

const TIMESTAMP_COMMA = /\d\d:\d\d:\d\d,\d{3,}(?:[\s\]Z+-]|$)/;
const LOG_LEVEL = /^\W*(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL)\W*$/;
/** Numbers, amounts, dates, times and truth values: what a header's cells are not. */
const DATUM = /^(?:[-+($€£]*\.?\d[\d\s.,:/'eETZ+%)€-]*|true|false|null)$/i;

interface Row {
  line: number;
  nextLine: number;
  text: string;
  values: string[];
  isQuotedWell: boolean;
}

interface Table {
  syntax: CsvSyntax;
  rows: Row[];
  /** The most common number of cells, and the share of the rows below the title that have it. */
  width: number;
  share: number;
}

function endsInQuote(cells: string[]): boolean {
  const last = cells.at(-1) ?? '';
  return last.startsWith('"') && endOfQuoted(last, 0) < 0;
}

function rowAt(lines: string[], index: number, syntax: CsvSyntax): Row {
  const rowOf = (count: number): Row & { isOpen: boolean } => {
    const text = lines.slice(index, index + count).join('\n');
    const cells = splitCells(text, syntax);
    const isQuotedWell =
      !syntax.hasQuotes || cells.every((cell) => cell[0] !== '"' || endOfQuoted(cell, 0) === cell.length);
    const values = cells.map((cell) => cellValue(cell, syntax).trim());
    const isOpen = syntax.hasQuotes && endsInQuote(cells);
    return { line: index + 1, nextLine: index + count + 1, text, values, isQuotedWell, isOpen };
  };
  const single = rowOf(1);
  let row = single;
  for (let count = 2; row.isOpen && count <= Math.min(MAX_CELL_LINES, lines.length - index); count++) {
    if (lines[index + count - 1]?.includes('"')) row = rowOf(count);
  }
  return row.isQuotedWell ? row : single;
}

function tableOf(lines: string[], from: number, syntax: CsvSyntax): Table {
  const rows: Row[] = [];
  for (let index = from; index < lines.length; ) {
    const row = rowAt(lines, index, syntax);
    if (row.text.trim() !== '' || row.values.length > 1) rows.push(row);
    index = row.nextLine - 1;
  }
  const tally = new Map<number, number>();
  for (const { values } of rows)
    if (values.length > 1) tally.set(values.length, (tally.get(values.length) ?? 0) + 1);
  const [width = 1, count = 0] = [...tally].sort((one, other) => other[1] - one[1])[0] ?? [];
  const title =
    count < 2
      ? 0
      : Math.min(
          MAX_TITLE_ROWS,
          rows.findIndex(({ values }) => values.length > 1),
        );
  const table = { syntax, rows, width, share: count / Math.max(1, rows.length - title) };
  if (syntax.delimiter !== '\t' || rows.every((row) => row.isQuotedWell)) return table;
  // Most TSV has no quoting: a quote that ends before its cell does is then just a character.
  const hasLooseQuotes =
    rows.some((row) => !row.isQuotedWell) && !rows.some((row) => /"[^"]*(""|\n)[^"]*"(\t|$)/.test(row.text));
  return hasLooseQuotes ? tableOf(lines, from, { ...syntax, hasQuotes: false }) : table;
}

function looksLikeNames({ values }: Row, below: Row[]): boolean {
  const names = values.filter((value) => value !== '');
  if (names.length < Math.min(2, values.length) || names.length * 2 < values.length) return false;
  const isDatum = (value: string | undefined): boolean => DATUM.test(value ?? '');
  const namesData = values.some((name, column) => {
    const cells = below.map((row) => row.values[column] ?? '').filter((cell) => cell !== '');
    return (
      name !== '' && !isDatum(name) && cells.length > 0 && cells.filter(isDatum).length * 2 > cells.length
    );
  });
  // Years may head columns, but other data in the row means that it is data.
  if (names.some((name) => isDatum(name) && !(namesData && /^(19|20)\d\d$/.test(name)))) return false;
  if (namesData) return true;
  const recurs = values.some(
    (name, column) =>
      name !== '' &&
      below.some(
        (row) => row.text !== '' && row.values[column] === name && row.values.join() !== values.join(),
      ),
  );
  return (
    !recurs &&
    new Set(names).size === names.length &&
    names.every((name) => name.length <= 40 && !/[@\0-\x1f]|:\/\/|^\//.test(name))
  );
}

function headsData(row: Row, rows: Row[]): boolean {
  return rows[rows.indexOf(row) + 1]?.values.some((value) => DATUM.test(value)) ?? false;
}

function headerOf({ rows, width }: Table): Row | undefined {
  const isHeader = (row: Row): boolean =>
    looksLikeNames(row, rows.slice(rows.indexOf(row) + 1, rows.indexOf(row) + 40));
  const top = rows.slice(0, MAX_TITLE_ROWS + 1);
  const isFull = ({ values }: Row): boolean =>
    values.filter((value) => value !== '').length >= Math.min(2, width);
  const widest = top.find((row) => row.values.length === width && isFull(row) && !row.text.startsWith('# '));
  // A row with gaps, above a whole row of names, names groups of columns.
  const below =
    widest?.values.includes('') && widest.values[0] !== '' ? rows[rows.indexOf(widest) + 1] : undefined;
  if (
    below?.values.length === width &&
    !below.values.includes('') &&
    isHeader(below) &&
    headsData(below, rows)
  )
    return below;
  if (widest && isHeader(widest)) return widest;
  // A header that disagrees with its rows is still the header, and the rows are what is wrong.
  const first = top.find(isFull);
  return first && Math.abs(first.values.length - width) <= 2 && isHeader(first) ? first : undefined;
}

/** Rules out logs, prose and code, whose lines happen to have the same count of some mark. */
function isTable(table: Table): boolean {
  const { rows, width, syntax } = table;
  const regular = rows.filter(({ values }) => values.length === width);
  const most = (test: (row: Row) => boolean): boolean => regular.filter(test).length * 2 > regular.length;
  const header = headerOf(table);
  if (width < 2 || table.share < (header && rows.length < 6 ? 0.3 : header ? 0.5 : 0.7)) return false;
  if (syntax.delimiter === ',' && most((row) => TIMESTAMP_COMMA.test(row.text))) return false;
  if (most(({ values }) => values.filter((value) => value !== '').length < 2) && !header) return false;
  const hasSentence = ({ values }: Row): boolean => values.some((value) => value.split(' ').length > 3);
  const isSpaced = ({ text }: Row): boolean =>
    syntax.delimiter !== '\t' && text.split(`${syntax.delimiter} `).length >= width;
  if (most(isSpaced)) {
    const isLog = most(({ values }) => values.some((value) => LOG_LEVEL.test(value)));
    if (table.share < 0.9 || regular.length < 3 || most(hasSentence) || (isLog && !header)) return false;
  }
  if (
    !header &&
    width === 2 &&
    syntax.delimiter !== '\t' &&
    most(({ values }) => (values[0] ?? '').split(' ').length > 3)
  )
    return false;
  if (regular.length >= 2) return true;
  return (
    rows.length <= 3 &&
    regular[0] === rows[0] &&
    !most(hasSentence) &&
    (header !== undefined || (rows.length === 1 && width > 2))
  );
}

function strength({ rows, width, share, syntax }: Table): number {
  // Commas between digits, in a table that another delimiter also fits, are decimal commas.
  const isDecimal = syntax.delimiter === ',' && rows.every(({ text }) => !/(?<!\d),|,(?!\d)/.test(text));
  return Math.round(share * 10) * 1000 + (isDecimal ? 0 : width);
}

export function detectCsv(opening: Opening, forced: boolean): { shape: CsvShape; why: string } | null {
  const lines = opening.isCut && opening.lines.length > 1 ? opening.lines.slice(0, -1) : opening.lines;
  const hinted = /^"?sep=([\t -~])"?$/i.exec(lines[0] ?? '')?.[1];
  const tables = (hinted ? [hinted] : Object.keys(DELIMITERS))
    .filter((delimiter) => hinted || lines.some((line) => line.includes(delimiter)))
    .map((delimiter) => tableOf(lines, hinted ? 1 : 0, { delimiter, hasQuotes: true }))
    .sort((one, other) => strength(other) - strength(one));
  const found = hinted ? tables[0] : tables.find(isTable);
  if (!found && !forced) return null;
  const likely = tables.find(({ share }) => share >= 0.5);
  const table = found ?? likely ?? { ...tableOf(lines, 0, { delimiter: ',', hasQuotes: true }), width: 1 };
  const header = headerOf(table);
  const columns = header?.values.length ?? table.width;
  const shape = {
    ...table.syntax,
    columns,
    names: header?.values ?? null,
    headerLine: header?.line ?? 0,
    dataLine: header?.nextLine ?? (hinted ? 2 : 1),
  };
  const why = hinted ? 'a sep= line' : `${columns} ${DELIMITERS[table.syntax.delimiter]}-separated columns`;
  return { shape, why: `${why}, ${header ? 'with a' : 'no'} header` };
}
