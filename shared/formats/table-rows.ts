// The opening of a stream, read as rows in one syntax.
import { type CellKind, kindOf } from './cell-kinds.ts';
import { cellValue, isQuoted, type SplitRow, splitRow } from './csv-cells.ts';
import type { CsvSyntax } from './dialect.ts';

const MAX_CELL_LINES = 100;
/** So many columns tell all there is to tell of a wider table. */
const JUDGED_COLUMNS = 24;

export interface Cell {
  value: string;
  kind: CellKind;
  isQuoted: boolean;
  /** As it was sent. */
  raw: string;
  /** Set once it has been needed. */
  shape?: string;
}

export class Row {
  readonly raw: string[];
  readonly isWellQuoted: boolean;
  private judged: Cell[] | undefined;

  /** It starts in `line`, from 1, and the next one in `nextLine`. */
  constructor(
    readonly text: string,
    { cells, quoting }: SplitRow,
    readonly line: number,
    readonly nextLine: number,
    private readonly syntax: CsvSyntax,
  ) {
    this.raw = cells;
    this.isWellQuoted = quoting === 'good';
  }

  get width(): number {
    return this.raw.length;
  }

  get values(): string[] {
    return this.raw.map((cell) => cellValue(cell, this.syntax).trim());
  }

  get cells(): Cell[] {
    this.judged ??= this.raw.slice(0, JUDGED_COLUMNS).map((raw) => {
      const [value, quoted] = [cellValue(raw, this.syntax).trim(), isQuoted(raw, this.syntax)];
      return { value, kind: kindOf(value, quoted), isQuoted: quoted, raw };
    });
    return this.judged;
  }
}

function rowAt(lines: string[], index: number, syntax: CsvSyntax, isCut: boolean): Row | null {
  const first = lines[index] ?? '';
  const single = splitRow(first, syntax);
  let text = first;
  let next = index + 1;
  for (let isOpen = single.quoting === 'open'; isOpen && next - index < MAX_CELL_LINES; ) {
    const line = lines[next++];
    // The quote may yet be closed.
    if (line === undefined && isCut && index > 0) return null;
    if (line === undefined) break;
    text += `\n${line}`;
    const split = line.includes('"') ? splitRow(text, syntax) : single;
    if (split.quoting === 'good') return new Row(text, split, index + 1, next + 1, syntax);
    isOpen = split.quoting === 'open';
  }
  return new Row(first, single, index + 1, index + 2, syntax);
}

/** Blank lines are left out. `isCut` says that more lines follow. */
export function rowsOf(lines: string[], from: number, syntax: CsvSyntax, isCut: boolean): Row[] {
  const rows: Row[] = [];
  for (let index = from; index < lines.length; ) {
    const row = rowAt(lines, index, syntax, isCut);
    if (!row) break;
    if (row.width > 1 || row.text.trim() !== '') rows.push(row);
    index = row.nextLine - 1;
  }
  return rows;
}
