// The fields pane.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, isEmpty, type Rect } from '../cells/layout.ts';
import { joinSpans, type Span } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import { type Field, type Fields, type FieldType, MAX_FIELDS } from '../formats/fields.ts';
import type { FieldRows, Frame } from '../frame/frame.ts';
import { formatCount, formatShare, formatShort } from '../units.ts';
import { block } from '../widgets/block.ts';
import { scrollbar } from '../widgets/scrollbar.ts';
import { type Column, type TableRow, table } from '../widgets/table.ts';

const COLUMNS: Column[] = [
  { title: 'name', rank: 5, least: 12 },
  { title: 'type', rank: 4, least: 6 },
  { title: 'seen', rank: 3, align: 'right' },
  { title: 'empty', rank: 1, align: 'right' },
  { title: 'range', rank: 2, least: 12 },
];

const TYPE_STYLES: Partial<Record<FieldType, string>> = {
  string: STYLE.string,
  number: STYLE.number,
  boolean: STYLE.word,
  null: STYLE.word,
};

function flagsOf({ typeChange, lateAt }: Field): Span[][] {
  const change: Span[] = typeChange
    ? [[` ! ${typeChange.to} at line ${formatCount(typeChange.line)}`, STYLE.alarm]]
    : [];
  const late: Span[] = lateAt === null ? [] : [[` + new at line ${formatCount(lateAt)}`, STYLE.warning]];
  return [change, late].filter((flag) => flag.length > 0);
}

/** The fields from `top` on that a pane has room for. A flag takes a row of its own. */
export function fieldRows({ fields, ...rest }: Fields, top: number, pane: Rect): FieldRows {
  const room = Math.max(1, pane.height - 3);
  let used = 0;
  const lastPage = fields.toReversed().filter((field) => {
    used += 1 + flagsOf(field).length;
    return used <= room;
  });
  const shown = Math.max(1, lastPage.length);
  const first = Math.max(0, Math.min(top, fields.length - shown));
  return {
    ...rest,
    fields: fields.slice(first, first + room),
    scroll: { first, shown, total: fields.length },
  };
}

function numberText(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e12) return value.toExponential(1).replace('+', '');
  return size >= 1e6 ? `${value < 0 ? '-' : ''}${formatShort(size)}` : String(Number(value.toPrecision(6)));
}

function rowsOf(field: Field, records: number): TableRow[] {
  const types = Object.entries(field.types).sort(([, one], [, other]) => other - one);
  const cells: Span[][] = [
    [[field.name, STYLE.key]],
    joinSpans(
      types.map(([type]) => [[type, TYPE_STYLES[type as FieldType] ?? '']]),
      [',', STYLE.faint],
    ),
    [[formatShare(field.present / records || 0), '']],
    field.empty > 0 ? [[formatShare(field.empty / records), '']] : [],
    field.range ? [[[...new Set(field.range.map(numberText))].join(' to '), '']] : [],
  ];
  return [{ cells }, ...flagsOf(field).map((note) => ({ note }))];
}

export function drawFields(cells: CellBuffer, pane: Rect, { fields, view }: Frame): void {
  if (isEmpty(pane)) return;
  const hasFocus = view.focus === 'fields';
  block(cells, pane, {
    top: {
      left: [['fields', hasFocus ? STYLE.brand : '']],
      right: fields?.isSampled ? [['sampled', STYLE.warning]] : [],
    },
    bottom: { right: fields?.isFull ? [[`only the first ${MAX_FIELDS}`, STYLE.warning]] : [] },
    style: hasFocus ? STYLE.accent : STYLE.faint,
  });
  if (!fields) return;
  table(
    cells,
    inset(pane, 2, 1),
    COLUMNS,
    fields.fields.flatMap((field) => rowsOf(field, fields.records)),
  );
  scrollbar(cells, inset(pane, 0, 1), fields.scroll);
}
