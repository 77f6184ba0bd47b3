// Picks the records that are on screen, and turns them into rows.
import type { Size } from '../cells/layout.ts';
import { columnsOf, pad, type Span, spansWidth, truncate, visible } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import { withoutColourCodes } from '../formats/ansi.ts';
import { splitCells } from '../formats/csv-cells.ts';
import type { CsvShape, Dialect } from '../formats/dialect.ts';
import { HEX_ROW, hexOffset, hexRow } from '../formats/hex.ts';
import { columnStyle, highlight, mark, type Ranges, spansBetween } from '../formats/highlight.ts';
import { GUTTER_MARKS, type RecordRow, type Records } from '../frame/frame.ts';
import type { View } from '../frame/view.ts';
import type { Sample } from '../status.ts';
import { clamp, formatBytes, formatCount } from '../units.ts';

const MAX_CELL_WIDTH = 40;
/** A match further into a record than this is only marked in the inspector. */
const MAX_MARK_PLACE = 4096;
const FAULT_LEAD = 200;
/** Characters to colour for each cell on screen: hidden colour codes and indentation take none. */
const TEXT_PER_CELL = 8;

/** The records that a viewer may see, in stream order. */
export interface Listing {
  samples: readonly Sample[];
  /** How many of them, at the end, are held back. */
  waiting: number;
  isSearching: boolean;
  matchesIn(text: string): Ranges;
  /** CSV columns only ever grow, so that they stand still while rows fly by. */
  columnWidths: number[];
}

/** The index of the first sample at or after an offset, or the last one. */
export function indexAt(samples: readonly Sample[], offset: number): number {
  let low = 0;
  for (let high = samples.length - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if ((samples[middle]?.offset ?? 0) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The selected record; with none, the next to go or the newest. */
export function currentSample({ samples, waiting }: Listing, { cursor }: View): Sample | undefined {
  return samples[cursor === null ? samples.length - Math.max(1, waiting) : indexAt(samples, cursor)];
}

export function cutNote({ size, raw }: Sample): string | null {
  if (size === null) return 'cut: part of a longer record';
  return size > raw.length ? `cut: ${formatBytes(raw.length)} of ${formatBytes(size)}` : null;
}

/** Where a JSON record has the last key of a field's path. */
function keyIn(text: string, field: string): Ranges {
  const key = JSON.stringify(field.replace(/^.*\.|\[\]/g, ''));
  const at = text.indexOf(key);
  return at < 0 ? [] : [[at, at + key.length]];
}

/** The record's colours with the place of its fault marked, up to `length` characters. */
export function markedSpans(
  { text, fault, unusual }: Sample,
  dialect: Dialect,
  length: number,
  matchesIn: Listing['matchesIn'],
): Span[] {
  const shown = text.slice(0, length);
  const spans = mark(
    highlight(shown, dialect),
    unusual?.field ? keyIn(shown, unusual.field) : matchesIn(shown),
    STYLE.match,
  );
  if (fault?.at == null) return spans;
  if (fault.at === text.length && shown === text) return [...spans, [' ', STYLE.faultMark]];
  const isPair = (text.codePointAt(fault.at) ?? 0) > 0xffff;
  return mark(spans, [[fault.at, fault.at + (isPair ? 2 : 1)]], STYLE.faultMark);
}

function cellsOf(spans: Span[], text: string, csv: CsvShape): Span[][] {
  let start = 0;
  return splitCells(text, csv).map((cell, column, all) => {
    // The last cell takes the mark that may stand behind the row.
    const end = start + cell.length + (column === all.length - 1 ? 1 : 0);
    const found = visible(spansBetween(spans, start, end));
    start = end + 1;
    return found;
  });
}

function alignCells(table: Span[][][], csv: CsvShape, widths: number[]): Span[][] {
  for (const cells of table) {
    for (const [column, cell] of cells.slice(0, csv.columns - 1).entries()) {
      widths[column] = clamp(spansWidth(cell), widths[column] ?? 0, MAX_CELL_WIDTH);
    }
  }
  const delimiter: Span = [csv.delimiter === '\t' ? '│ ' : `${csv.delimiter} `, STYLE.faint];
  return table.map((cells) =>
    cells.flatMap((cell, column) => {
      if (column === cells.length - 1) return cell;
      return [...pad(cell, widths[column] ?? spansWidth(cell)), delimiter];
    }),
  );
}

/** A row shows the last state of a line that was redrawn, and the surroundings of a fault that is far in. */
function rowPart(sample: Sample, { format, csv }: Dialect): Sample {
  const { text, fault } = sample;
  if (format === 'text' && text.includes('\r'))
    return {
      ...sample,
      text: text.split('\r').findLast((state) => withoutColourCodes(state).trim() !== '') ?? '',
    };
  if (csv || fault?.at == null || fault.at < MAX_MARK_PLACE) return sample;
  const from = text.indexOf(',', fault.at - FAULT_LEAD) + 1;
  const start = from > 0 && from <= fault.at ? from : fault.at - FAULT_LEAD;
  return { ...sample, text: `…${text.slice(start)}`, fault: { ...fault, at: fault.at - start + 1 } };
}

/** The header's line comes first, where there is one. */
function linesOf(samples: Sample[], dialect: Dialect, listing: Listing, cells: number): Span[][] {
  const { csv, json, format } = dialect;
  if (format === 'binary') return samples.map(({ raw }) => hexRow(raw.slice(0, HEX_ROW)));
  const length = cells * (json?.layout === 'lines' ? 2 : TEXT_PER_CELL) + 100;
  const reach = ({ text, fault }: Sample): number => {
    const at = csv ? 0 : (fault?.at ?? listing.matchesIn(text.slice(0, MAX_MARK_PLACE))[0]?.[0] ?? 0);
    return at < MAX_MARK_PLACE ? Math.max(length, at + cells) : length;
  };
  const marked = samples
    .map((sample) => rowPart(sample, dialect))
    .map((sample) => markedSpans(sample, dialect, reach(sample), listing.matchesIn));
  if (!csv) {
    const unfold = ([text, style]: Span): Span => [text.replace(/[\r\n]\s*/g, ' '), style];
    return marked.map((spans) => visible(json && json.layout !== 'lines' ? spans.map(unfold) : spans));
  }
  const header = csv.names
    ?.slice(0, cells)
    .map((name, column) => visible([[name, `1;${columnStyle(column)}`]]));
  const table = samples.map(({ text, isPreamble }, row) =>
    isPreamble ? [[]] : cellsOf(marked[row] ?? [], text.slice(0, length), csv),
  );
  const lines = alignCells(header ? [header, ...table] : table, csv, listing.columnWidths);
  return lines.map((line, row) => {
    const sample = samples[row - (header ? 1 : 0)];
    return sample?.isPreamble ? visible([[sample.text.slice(0, length), STYLE.faint]]) : line;
  });
}

/** Leaves out the middle of a line whose first mark would lie past the edge. */
function withMarkInSight(line: Span[], width: number): Span[] {
  const index = line.findIndex(([, style]) => style === STYLE.match || style === STYLE.faultMark);
  const column = spansWidth(line.slice(0, Math.max(0, index)));
  if (column < width - 6 || width < 16) return line;
  const head = Math.floor(width * 0.3);
  const from = Math.min(column - head, spansWidth(line) - (width - head - 1));
  return from < head + 4
    ? line
    : [...columnsOf(line, 0, head), ['…', STYLE.faint], ...columnsOf(line, from, width)];
}

function fitLine(line: Span[], note: Span | null, scrollX: number, width: number): Span[] {
  const scrolled = columnsOf(line, scrollX, width + 2);
  if (!note || width < 24) return truncate(scrolled, width);
  const noted = truncate(
    visible([[`  ${note[0]}`, note[1]]]),
    Math.max(width >> 1, width - spansWidth(scrolled)),
  );
  return [...truncate(scrolled, width - spansWidth(noted)), ...noted];
}

export function unusualNote({ field, words }: NonNullable<Sample['unusual']>): string {
  return field === null ? words : `${field} ${words}`;
}

function noteOn(sample: Sample): Span | null {
  const cut = cutNote(sample);
  if (sample.unusual && !sample.fault) return [unusualNote(sample.unusual), STYLE.warning];
  if (!sample.fault) return cut ? [cut, STYLE.warning] : null;
  const { reason, place } = sample.fault;
  const where = place && place.line !== sample.line ? `line ${formatCount(place.line)}: ` : '';
  return [`${where}${reason}${cut ? ` (${cut})` : ''}`, STYLE.bad];
}

function firstShown({ samples, waiting }: Listing, view: View, rows: number): number {
  if (view.cursor !== null)
    return Math.max(0, indexAt(samples, view.cursor) - clamp(view.cursorRow, 0, rows - 1));
  // While held, the boundary stays in the middle: sent records above it, waiting ones below.
  return Math.max(0, samples.length - waiting + Math.min(waiting, Math.ceil(rows / 2)) - rows);
}

export function recordRows(listing: Listing, dialect: Dialect | null, view: View, area: Size): Records {
  const { samples, waiting, isSearching } = listing;
  const hasHeader = Boolean(dialect?.csv?.names) && area.height > 2;
  const shown = Math.max(0, area.height - (hasHeader ? 1 : 0));
  const first = Math.min(firstShown(listing, view, shown), Math.max(0, samples.length - shown));
  const picked = samples.slice(first, first + shown);
  const labels = picked.map(({ line, offset }) =>
    dialect?.format === 'binary' ? hexOffset(offset) : String(line),
  );
  const labelWidth = Math.max(2, ...labels.map((label) => label.length));
  const width = Math.max(0, area.width - labelWidth - GUTTER_MARKS);
  const lines = dialect ? linesOf(picked, dialect, listing, view.scrollX + width) : [];
  const header = dialect?.csv?.names ? lines.shift() : undefined;
  const selected = view.cursor === null ? -1 : indexAt(samples, view.cursor);
  const rows = picked.map((sample, row): RecordRow => {
    const before = samples[first + row - 1];
    const note = noteOn(sample);
    const line = lines[row] ?? [];
    const room = width - Math.min(width >> 1, note ? note[0].length + 2 : 0);
    return {
      offset: sample.offset,
      label: labels[row] ?? '',
      spans: fitLine(
        view.scrollX > 0 || dialect?.csv ? line : withMarkInSight(line, room),
        note,
        view.scrollX,
        width,
      ),
      isMalformed: sample.fault !== null,
      isUnusual: sample.unusual !== undefined,
      isSelected: first + row === selected,
      isWaiting: first + row >= samples.length - waiting,
      followsGap:
        view.filter === '' &&
        before !== undefined &&
        sample.follows !== before.offset &&
        sample.line !== before.line + 1,
    };
  });
  return {
    header: hasHeader && header ? fitLine(header, null, view.scrollX, width) : null,
    rows,
    labelWidth,
    scroll: { first, shown, total: samples.length },
    overhang: Math.max(width, ...lines.map(spansWidth)) - width,
    isSearching,
    nextLine: waiting > 0 ? (samples[samples.length - waiting]?.line ?? null) : null,
  };
}
