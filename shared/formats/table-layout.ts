// What one reading makes of the opening's rows: its titles, its comments, its header and its body.
import { commonest } from './cell-kinds.ts';
import { isComment } from './csv-cells.ts';
import type { CsvSyntax } from './dialect.ts';
import { firstWordOf, hasOwnWidth, type RowKinds, rowKindsOf } from './row-kinds.ts';
import { headerScore } from './table-header.ts';
import type { Row } from './table-rows.ts';

export const MAX_TITLE_ROWS = 12;
/** Every row counts for regularity, and about so many cells for the rest. */
const JUDGED = { cells: 120, leastRows: 12 };

export interface Layout {
  syntax: CsvSyntax;
  columns: number;
  header: Row | undefined;
  /** How plainly it is one. Undefined for a header that only an option has made. */
  headerScore: number | undefined;
  hasComments: boolean;
  kinds: RowKinds;
  /** Without a header: the first line below any that are of another kind. */
  firstLine: number | undefined;
  /** The rows less the comments, those of them below the header, and those of these that fit. */
  data: Row[];
  body: Row[];
  fitting: Row[];
  regularity: number;
}

export function spread(rows: Row[], columns: number): Row[] {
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

/** Lines at the top that start with a mark that the rows lack describe the file, as the `@` lines of SAM do. */
function withoutMarkedTop(rows: Row[]): Row[] {
  const top = rows.findIndex(({ text }) => !/^[@!%*]/.test(text));
  return top > 0 && rows[top - 1]?.width !== rows[top]?.width ? rows.slice(top) : rows;
}

export function layoutOf(all: Row[], syntax: CsvSyntax, wantsHeader: boolean | null): Layout {
  const rows = wantsHeader ? all : withoutMarkedTop(all);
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
  const usual = body.filter((row) => row.width === columns).map(({ raw }) => raw);
  // A row that is quoted whole, or cut inside a quote, is no title.
  const hasTitles = columns > 1 && data[0]?.width === 1 && !/^"|^[^"]*"[^"]*$/.test(data[0].text);
  const top = data.slice(
    0,
    Math.max(
      0,
      data.findIndex((row) => row.width > 1),
    ),
  );
  const kinds = header
    ? {}
    : {
        ...rowKindsOf(usual, columns),
        ...(hasTitles && { titles: top.map(({ text }) => firstWordOf(text)) }),
      };
  const fitting = body.filter(
    (row) => row.isWellQuoted && (row.width === columns || hasOwnWidth(row.raw, kinds, columns)),
  );
  return {
    syntax,
    columns,
    header,
    headerScore: found?.score,
    hasComments,
    kinds,
    firstLine: hasTitles ? data[top.length]?.line : rows === all ? undefined : rows[0]?.line,
    data,
    body,
    fitting,
    regularity: body.length === 0 ? 1 : fitting.length / body.length,
  };
}
