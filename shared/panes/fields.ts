// The fields pane.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, isEmpty, type Rect, type Size } from '../cells/layout.ts';
import { joinSpans, type Span, spansWidth } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import { columnOf, type Field, type Fields, typeCountsOf } from '../formats/fields.ts';
import { TYPE_STYLES } from '../formats/highlight.ts';
import { clockOf } from '../formats/log-record.ts';
import type { FieldRows, Frame } from '../frame/frame.ts';
import type { View } from '../frame/view.ts';
import { clamp, formatCount, formatShare, formatShort } from '../units.ts';
import { block } from '../widgets/block.ts';
import { scrollbar } from '../widgets/scrollbar.ts';
import { type Column, type TableRow, table, tableWidth } from '../widgets/table.ts';

const COLUMNS: Column[] = [
  { title: 'name', rank: 5, least: 12, hasNames: true },
  { title: 'type', rank: 4, least: 11 },
  { title: 'seen', rank: 3, align: 'right' },
  { title: 'empty', rank: 1, align: 'right' },
  { title: 'range', rank: 2, least: 12 },
];
/** The border and the header. */
const FRAME: Size = { width: 4, height: 3 };
/** No pane is tall enough for more. */
const MOST_MEASURED = 100;

function flagsOf(field: Field, records: number): Span[][] {
  const rare = typeCountsOf(field, records).filter(({ isFlagged }) => isFlagged);
  const flags = rare.map(({ type, count, line }): Span[] => [
    [` ! ${type} at line ${formatCount(line)}`, STYLE.alarm],
    [count > 1 ? ` and ${formatCount(count - 1)} more` : '', STYLE.bad],
  ]);
  const late = field.lateAt !== null && ` + new at line ${formatCount(field.lateAt)}`;
  const remarks = [late, field.doubt && ` ? ${field.doubt}`].flatMap((words) => words || []);
  return [...flags, ...remarks.map((words): Span[] => [[words, STYLE.warning]])];
}

function flaggedFirst({ fields, records }: Fields): Field[] {
  const rankOf = (field: Field): number =>
    ({ [STYLE.alarm]: 0, [STYLE.warning]: 1 })[flagsOf(field, records)[0]?.[0]?.[1] ?? ''] ?? 2;
  const ranks = new Map(fields.map((field) => [field, rankOf(field)]));
  return fields.toSorted((one, other) => (ranks.get(one) ?? 0) - (ranks.get(other) ?? 0));
}

/** How many rows a field takes: each flag has one of its own. */
export function fieldHeight(field: Field, records: number): number {
  return 1 + flagsOf(field, records).length;
}

/** The page of fields that has the chosen one. */
export function fieldRows(all: Fields, { fieldsTop, fieldCursor: chosen }: View, pane: Rect): FieldRows {
  const fields = flaggedFirst(all);
  const room = Math.max(1, pane.height - FRAME.height);
  let first = clamp(chosen, 0, fields.length - 1);
  const heights = fields.map((field) => fieldHeight(field, all.records));
  let used = heights[first] ?? 0;
  const fillUpTo = (top: number): void => {
    while (first > top && used + (heights[first - 1] ?? 0) <= room) used += heights[--first] ?? 0;
  };
  fillUpTo(fieldsTop);
  let end = clamp(chosen + 1, 0, fields.length);
  while (end < fields.length && used + (heights[end] ?? 0) <= room) used += heights[end++] ?? 0;
  if (end === fields.length) fillUpTo(0);
  return {
    ...all,
    fields: fields.slice(first, end + 1),
    scroll: { first, shown: end - first, total: fields.length },
  };
}

function numberText(value: number, name: string): string {
  const clock = /(?:time|timestamp|\bts|_at)$/i.test(name) && clockOf(String(value));
  if (clock) return clock.slice(0, 8);
  const size = Math.abs(value);
  if (size >= 1e12) return value.toExponential(1).replace('+', '');
  return size >= 1e6 ? `${value < 0 ? '-' : ''}${formatShort(size)}` : String(Number(value.toPrecision(6)));
}

function rowsOf(field: Field, records: number, name: Span[] = [[field.name, STYLE.key]]): TableRow[] {
  const types = typeCountsOf(field, records).flatMap(({ type }): Span[][] =>
    type === 'missing' || type === 'empty' ? [] : [[[type, TYPE_STYLES[type]]]],
  );
  const cells: Span[][] = [
    name,
    joinSpans(types, [',', STYLE.faint]),
    [
      [
        field.present < records && field.present > records * 0.99
          ? '>99%'
          : formatShare(field.present / records || 0),
        '',
      ],
    ],
    field.empty > 0 ? [[formatShare(field.empty / records), '']] : [],
    field.range
      ? [[[...new Set(field.range.map((end) => numberText(end, field.name)))].join(' to '), '']]
      : [],
  ];
  return [{ cells }, ...flagsOf(field, records).map((note) => ({ note }))];
}

/** What the pane needs to show them all. Its width goes in steps, so that growing numbers do not keep moving it. */
export function fieldsSize(all: Fields): Size {
  const rows = flaggedFirst(all)
    .slice(0, MOST_MEASURED)
    .flatMap((field) => rowsOf(field, all.records, [[`${field.name}  `, '']]));
  const notes = rows.map((row) => ('note' in row ? spansWidth(row.note) : 0));
  const width = Math.max(tableWidth(COLUMNS, rows), ...notes) + FRAME.width;
  return { width: Math.ceil(width / 4) * 4, height: rows.length + FRAME.height };
}

export function drawFields(cells: CellBuffer, pane: Rect, { fields, view, status }: Frame): void {
  if (isEmpty(pane)) return;
  const hasFocus = view.focus === 'fields';
  const more = fields ? fields.scroll.total - fields.scroll.first - fields.scroll.shown : 0;
  block(cells, pane, {
    top: {
      left: [['fields', hasFocus ? STYLE.brand : '']],
      right: fields?.isSampled ? [['sampled', STYLE.warning]] : [],
    },
    bottom: {
      left: more > 0 ? [[`${more} more`, STYLE.faint]] : [],
      right: fields?.isFull ? [['not all fit the table', STYLE.warning]] : [],
    },
    style: hasFocus ? STYLE.accent : STYLE.faint,
  });
  if (!fields) return;
  const chosen = hasFocus ? Math.min(view.fieldCursor, fields.scroll.total - 1) - fields.scroll.first : -1;
  const rows = fields.fields.flatMap((field, index) =>
    rowsOf(field, fields.records, [
      [field.name, index === chosen ? STYLE.selected : STYLE.key],
      [view.columns.includes(columnOf(field, status.dialect)) ? ' ✓' : '', STYLE.accent],
    ]),
  );
  table(cells, inset(pane, 2, 1), COLUMNS, rows);
  scrollbar(cells, inset(pane, 0, 1), fields.scroll);
}

/** The index among all the fields of the one in a row of the screen. */
export function fieldAt(pane: Rect, { fields, records, scroll }: FieldRows, y: number): number | undefined {
  let end = pane.y + 2;
  const index =
    y < end
      ? -1
      : fields.findIndex((field) => {
          end += fieldHeight(field, records);
          return y < end;
        });
  return index < 0 ? undefined : scroll.first + index;
}
