// Decides each column's decimal mark: from its own cells, or else from those of the other columns.
import { kindOf } from './cell-kinds.ts';
import type { CsvShape } from './dialect.ts';
import { type Decimal, numberOf } from './numbers.ts';
import type { Row } from './table-rows.ts';

/** The kernel counts no more fields. */
const MAX_COLUMNS = 500;
/** With fewer numbers among its cells, a column holds lists or versions, and its marks say nothing. */
const NUMERIC_SHARE = 0.8;
/** So many numbers that all have three digits after a point were printed so. Counts would vary in length. */
const FIXED_POINT_CELLS = 20;

interface Evidence {
  /** The mark under which more of its cells are numbers. */
  mark: 'point' | 'comma' | undefined;
  /** A cell that is a number under both, but not the same one. */
  doubtful: string | undefined;
}

function evidenceIn(cells: string[]): Evidence {
  const marked = cells.filter((cell) => /\d[.,]\d/.test(cell));
  if (marked.length === 0) return { mark: undefined, doubtful: undefined };
  const filled = cells.filter((cell) => kindOf(cell, true) !== 'empty');
  const numbers = (mark: Decimal): string[] => filled.filter((cell) => numberOf(cell, mark) !== undefined);
  const [points, commas] = [numbers('point'), numbers('comma')];
  const isNumeric = new Set([...points, ...commas]).size >= filled.length * NUMERIC_SHARE;
  const isFixed = filled.length >= FIXED_POINT_CELLS && filled.every((cell) => /^[^,]*\.\d{3}$/.test(cell));
  const lead = isFixed ? 1 : points.length - commas.length;
  return {
    mark: !isNumeric || lead === 0 ? undefined : lead > 0 ? 'point' : 'comma',
    doubtful: isNumeric ? marked.find((cell) => points.includes(cell) && commas.includes(cell)) : undefined,
  };
}

/** With nothing to go by: a point is a point, and a comma is one only between semicolons, which are there for it. */
function usualFor(delimiter: string, doubtful: string | undefined): Decimal {
  if (delimiter === ',') return 'point';
  return delimiter === ';' && doubtful?.includes(',') ? 'comma-first' : 'point-first';
}

export function detectDecimals(
  rows: Row[],
  columns: number,
  delimiter: string,
): Pick<CsvShape, 'decimals' | 'undecided'> {
  const table = rows.filter(({ width }) => width === columns).map(({ values }) => values);
  const all = Array.from({ length: Math.min(columns, MAX_COLUMNS) }, (_, column) =>
    evidenceIn(table.map((cells) => cells[column] ?? '')),
  );
  const [shared, other] = new Set(all.flatMap(({ mark }) => mark ?? []));
  const ofNeighbours: Decimal | undefined = shared && !other ? `${shared}-first` : undefined;
  // Between commas, a decimal comma takes quotes, so few write it.
  const isOpen = ofNeighbours === undefined && delimiter !== ',';
  return {
    decimals: all.map(
      ({ mark, doubtful }) =>
        mark ??
        (delimiter === ',' && shared !== 'comma' ? 'point' : (ofNeighbours ?? usualFor(delimiter, doubtful))),
    ),
    undecided: all.flatMap(({ mark, doubtful }, column) =>
      isOpen && !mark && doubtful ? { column, mark: doubtful.includes(',') ? ',' : '.' } : [],
    ),
  };
}
