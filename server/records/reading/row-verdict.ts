// The walker reads a table in one syntax. The few rows that it cannot judge alone are judged again here.

import { fitsColumns, isComment, splitRow } from '../../../shared/formats/csv-cells.ts';
import type { CsvShape } from '../../../shared/formats/dialect.ts';
import { hasOwnWidth, isTitle } from '../../../shared/formats/row-kinds.ts';
import { Verdict } from '../../kernel/layout.ts';

/** `row` has one character for each code unit. */
export function rowVerdict(row: string, verdict: Verdict, csv: CsvShape): Verdict {
  if (csv.foreign) return Verdict.NotTable;
  const fits =
    verdict === Verdict.Good ||
    ((row.includes('"') || row.includes('\\') || row.includes('\x1b')) &&
      [...(row.includes('\x1b') ? [csv] : []), ...csv.alternatives].some((syntax) =>
        fitsColumns(splitRow(row, syntax), csv.columns),
      ));
  if (csv.hasComments && isComment(row, fits)) return Verdict.Blank;
  // psql counts its rows below them.
  if (!fits && /^\(\d+ rows?\)$/.test(row)) return Verdict.Blank;
  if (fits || verdict !== Verdict.FieldCount || csv.names) return fits ? Verdict.Good : verdict;
  const { cells } = splitRow(row, csv);
  if (cells.length === 1 && isTitle(row, csv)) return Verdict.Blank;
  return hasOwnWidth(cells, csv, csv.columns) ? Verdict.Good : verdict;
}
