// Scores one reading of the opening as a table, from 0 to 1: by how regular its rows, and how plausible its cells, come out.
import { type CellKind, commonest, isTyped } from './cell-kinds.ts';
import { isNamed } from './row-kinds.ts';
import { type Layout, MAX_TITLE_ROWS, spread } from './table-layout.ts';
import type { Cell, Row } from './table-rows.ts';

/** The score of plain text, which a table has to beat: as likely as not. */
export const TEXT_SCORE = 0.5;

/** The longer a piece of text, the likelier it is that a delimiter beside it is only punctuation. */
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

const WEIGHT = {
  /** A first column may be right-aligned, but a tab or spaces before anything else are indentation. */
  indentedValue: 0.3,
  /** The cell holds a better delimiter, or columns of its own. */
  dividedCell: 0.25,
  /** `a | b` is how logs and people divide a line. Programs write `a|b`. */
  spacedPipe: 0.6,
  /** A space follows a comma in prose. Before a single word it may be a list's. */
  spacedWord: 0.8,
  spacedPhrase: 0.4,
  /** Real columns mix their types now and then, so being alike is only this much of a column's worth. */
  alike: 0.3,
  /** A header above empty cells is more likely a table than not, but has nothing to confirm it. */
  emptyBody: 0.7,
  /** Without a header, one column of code shows that the line was code, and leaves so much. */
  besideCode: 0.6,
  /** Each line above the table that nothing explains halves the odds. */
  strangeLead: 0.5,
  /** Names that are worth as much as phrases are all that a header can be. */
  names: 0.75,
  /** A plain header keeps a table whose rows are ragged a table, with room left for its cells to fail. */
  raggedUnderHeader: 0.85,
  /** Of one broken row so much is forgiven: that row is what a check is for, however few the others are. */
  oneBrokenRow: 0.7,
  /** Without a header, regularity is all the evidence, so a tenth of odd rows costs a third. A header brings this to 1. */
  oddRowPower: 4,
  /** A plain header is as much evidence as so many cells. */
  headerCells: 4,
  /** It also makes up this much of what the cells lack, since it explains why they are there. */
  headerForCells: 0.4,
};
/** From here a header counts as one, and from the second it is plain. */
const STRENGTH = { likely: 0.5, plain: 0.75 };

const LEVEL = '(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL)';
const LOG_LEVEL = new RegExp(`^\\W*${LEVEL}\\W*$`, 'i');
/** A time or a level in one cell with other words: the line began before any delimiter was meant. */
const LOG_START = new RegExp(
  `^\\[[^\\]]*\\d:\\d\\d[^\\]]*\\] +\\S|(?:\\d|\\])\\W* \\W*${LEVEL}\\b|^\\[?${LEVEL}[\\]:]+ `,
);
/** Many logs write their milliseconds after a comma. */
const CUT_TIME = /\d\d:\d\d:\d\d,\d{3}(?:\d{3})?[ \]]/;
/** A table's rules, and the head of a diff's hunk. Either shows a table to people, and is not one for a program. */
const DRAWN = /^(?=.*--)(?=.*[+|])[-+=|: ]+$|^@@ -\d|^\d+(?:,\d+)?[acd]\d+(?:,\d+)?\n[<>] |^\*{15}$/m;

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
}

/** Runs of spaces are columns of their own. */
function hasOwnColumns({ isQuoted, value }: Cell): boolean {
  return !isQuoted && value.includes('  ') && value.split('  ').length > 2;
}

/** How much a cell looks like a table's, from 0 to 1. */
function worthOf(cell: Cell, column: number, delimiter: string, hasHeader: boolean): number {
  const { kind, raw, isQuoted, value } = cell;
  if (isQuoted) return column === 0 && raw.startsWith(' ') ? 0 : 1;
  if (isTyped(kind)) return column === 0 && /^(\t|\s+\D)/.test(raw) ? WEIGHT.indentedValue : 1;
  if (column === 0 && /^\s/.test(raw)) return 0;
  if (delimiter >= ' ' && (value.includes('\t') || /\S[;|]\S|;$/.test(value))) return WEIGHT.dividedCell;
  if (!hasHeader && hasOwnColumns(cell)) return WEIGHT.dividedCell;
  if (delimiter === '|') return WORTH[kind] * (/^ | $/.test(raw) && !hasHeader ? WEIGHT.spacedPipe : 1);
  return (
    WORTH[kind] * (raw.startsWith(' ') ? (kind === 'word' ? WEIGHT.spacedWord : WEIGHT.spacedPhrase) : 1)
  );
}

/** Without a header, some lines are text however evenly they divide. */
function isText(rows: Row[], columns: Cell[][], delimiter: string): boolean {
  const [first = [], ...later] = columns;
  const isLevel = (cells: Cell[]): boolean =>
    cells.length > 0 && cells.every(({ value }) => LOG_LEVEL.test(value));
  return (
    rows.every(({ text }) => CUT_TIME.test(text)) ||
    first.every(({ value, isQuoted }) => !isQuoted && LOG_START.test(value)) ||
    (delimiter !== ',' && delimiter !== ';' && columns.some(isLevel)) ||
    // Every line is indented, or starts as aligned text does.
    first.every(hasOwnColumns) ||
    // Cells that all carry their own names are pairs.
    (later.length > 1 && later.every((cells) => cells.every(({ value }) => isNamed(value))))
  );
}

/** The mean over the columns of what their cells are worth, and how alike those are. */
function plausibility(rows: Row[], delimiter: string, hasHeader: boolean): number {
  const width = Math.max(...rows.map(({ cells }) => cells.length));
  const columns = Array.from({ length: width }, (_, column) =>
    rows.flatMap(({ cells }) => (cells[column]?.value ? cells[column] : [])),
  );
  const worths = columns.flatMap((cells, column) => {
    const known = cells.filter(({ kind }) => kind !== 'empty');
    const alike = commonest(known.map(({ kind }) => (isTyped(kind) ? kind : 'text'))).share;
    const worth = mean(known.map((cell) => worthOf(cell, column, delimiter, hasHeader)));
    return known.length === 0 ? [] : worth * (1 - WEIGHT.alike * (1 - alike));
  });
  if (hasHeader) return worths.length === 0 ? WEIGHT.emptyBody : mean(worths);
  if (isText(rows, columns, delimiter)) return 0;
  // A mark that only starts or ends lines divides nothing.
  const dividing = mean(
    rows.map(({ cells }) => Number(cells.filter(({ value }) => value !== '').length > 1)),
  );
  // Code has commas everywhere, but no tabs around several columns of values.
  const isBesideValues = delimiter < ' ' && worths.filter((worth) => worth === 1).length > 1;
  return (
    mean(worths) * (isBesideValues ? 1 : Math.min(1, Math.min(...worths) + WEIGHT.besideCode)) * dividing
  );
}

/** A program may hold a table, below its first lines of code. A table itself has a title above its rows, or one cut row. */
function leadFactor(data: Row[], first: Row | undefined, isHeader: boolean): number {
  const lead = data.slice(0, Math.min(MAX_TITLE_ROWS, data.indexOf(first as Row)));
  const isCutRow = lead.length === 1 && !lead[0]?.isWellQuoted;
  const code = isCutRow
    ? 0
    : lead.filter(({ cells }) => cells[0]?.kind === 'code' && !/^[\w ]+:|^```/.test(cells[0].value)).length;
  const unexplained = isHeader ? 0 : Math.max(0, lead.length - 1);
  return WEIGHT.strangeLead ** (code + unexplained / 2 + Number(/^\s*<[a-z?!]/i.test(data[0]?.text ?? '')));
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

/** How much the header is evidence by itself, from 0 to 1. Alone, and spaced as people write, it is only a list of words. */
function strengthOf({ header, headerScore, syntax: { delimiter }, body }: Layout): number {
  if (!header || headerScore === undefined) return 0;
  if (body.length === 0 && header.text.includes(`${delimiter} `) && headerScore < header.width / 2) return 0;
  const names = header.cells.flatMap((cell, column) =>
    cell.value ? worthOf(cell, column, delimiter, true) : [],
  );
  return Math.min(1, headerScore) * Math.min(1, mean(names) / WEIGHT.names) ** 2;
}

export function scoreOf(layout: Layout): number {
  const { syntax, columns, header, headerScore, data, body, fitting, regularity } = layout;
  const { delimiter } = syntax;
  if (columns < 2 || (body.length === 0 && data.length > 1)) return 0;
  if (DRAWN.test(data.map(({ text }) => text.replaceAll('\n', ' ')).join('\n'))) return 0;
  if (!header && delimiter === '\t' && isAligned(body, columns)) return 0;

  const strength = strengthOf(layout);
  const hasHeader = strength > STRENGTH.likely;
  const title = data.length - body.length - (header ? 1 : 0);
  // A row that is quoted whole is a broken row of this table too.
  const divided = body.filter(({ text }) => text.includes(delimiter));
  // A fifth of the rows may lack the delimiter before that counts against it.
  const ragged =
    strength > STRENGTH.plain && title <= 0 && body.length > 0
      ? WEIGHT.raggedUnderHeader * Math.min(1, (1.25 * divided.length) / body.length)
      : 0;
  const forgiven =
    fitting.length >= 3 ? Math.min(1, regularity + WEIGHT.oneBrokenRow / body.length) : regularity;
  const regular = Math.max(ragged, forgiven ** (WEIGHT.oddRowPower - (WEIGHT.oddRowPower - 1) * strength));
  // A row or two of a few cells could be anything. Titles count against it, half as much above a header.
  const cells = (divided.length + Number(headerScore !== undefined)) * (columns - 1);
  const evidence =
    1 -
    1 / (1 + cells + WEIGHT.headerCells * strength) -
    (Math.max(0, title) / data.length) * (1 - strength / 2);
  const shape = regular * evidence * leadFactor(data, hasHeader ? header : fitting[0], hasHeader);
  // It cannot win, so its cells are not worth judging. They are taken to be as likely as not.
  if (shape < TEXT_SCORE) return shape * TEXT_SCORE;
  const judged = spread(divided.length > 0 || !header ? divided : [header], columns);
  const plausible = plausibility(judged, delimiter, hasHeader);
  return shape * (plausible + (1 - plausible) * WEIGHT.headerForCells * strength);
}
