// The stages table: a row for each tap, and what is known of the commands between them.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, isEmpty, type Rect } from '../cells/layout.ts';
import type { Span } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import { canBeMalformed, formatLabel } from '../formats/dialect.ts';
import type { Outline, StageRow } from '../frame/frame.ts';
import type { Status } from '../status.ts';
import { formatBytes, formatCount, formatShare } from '../units.ts';
import { type Column, type TableRow, table } from '../widgets/table.ts';
import { stateOf } from './title.ts';

const COLUMNS: Column[] = [
  { title: '  stage', rank: 9, least: 8 },
  { title: 'format', rank: 2 },
  { title: 'lines', rank: 8, align: 'right' },
  { title: 'kept', rank: 6, align: 'right' },
  { title: 'bytes', rank: 3, align: 'right' },
  { title: 'kept', rank: 1, align: 'right' },
  { title: 'rate', rank: 5, align: 'right' },
  { title: 'malformed', rank: 4, align: 'right' },
  { title: 'state', rank: 7, least: 6 },
];

/** A tap that spends more of its time than this on one side is waiting on it. */
const WAITS = 0.5;

/** What the two taps around a command show of it, where that is worth a row. */
export function findingAfter(stages: StageRow[], index: number): Span | null {
  const [before, after] = [stages[index], stages[index + 1]?.status];
  if (!before || !after || after.ended || after.flow.held || after.waiting.producer <= WAITS) return null;
  const { status, feeds } = before;
  const command = feeds ?? 'the command here';
  const isSlow = !status.ended && status.waiting.consumer > WAITS;
  const isFed = (status.lineRate > 0 && !status.ended) || (status.lines > 0 && after.lines === 0);
  const isSilent = isFed && after.waiting.stall !== null;
  if (isSilent)
    return [
      `▼ ${isSlow ? 'slow; ' : ''}lines go in, none come out: ${command} buffers or filters`,
      STYLE.warning,
    ];
  return isSlow ? [`▼ slow: ${command} keeps both sides waiting`, STYLE.alarm] : null;
}

function malformedCell({ dialect, checks }: Status): Span[] {
  if (!dialect || !canBeMalformed(dialect)) return [];
  const count: Span =
    checks.malformed > 0 ? [`✗ ${formatCount(checks.malformed)}`, STYLE.alarm] : ['0', STYLE.faint];
  return checks.share < 1 ? [count, [` in ${formatShare(checks.share)}`, STYLE.faint]] : [count];
}

function cellsOf({ label, isChosen, status }: StageRow, previous: Status | undefined): Span[][] {
  const kept = (key: 'lines' | 'bytes'): Span[] =>
    previous?.[key] ? [[formatShare(status[key] / previous[key]), STYLE.accent]] : [];
  return [
    [[`${isChosen ? '▸' : ' '} ${label}`, isChosen ? STYLE.brand : '']],
    status.dialect ? [[formatLabel(status.dialect), '']] : [],
    [[formatCount(status.lines), STYLE.strong]],
    kept('lines'),
    [[formatBytes(status.bytes), '']],
    kept('bytes'),
    [[`${formatBytes(status.byteRate)}/s`, '']],
    malformedCell(status),
    status.ended || status.flow.held || status.isSilent ? stateOf(status).slice(-1) : [],
  ];
}

/** The rows that are on screen. With too many stages, those around the chosen one. */
function rowsOf(area: Rect, { stages }: Outline): (TableRow & { id?: string })[] {
  const room = area.height - 1;
  const namesEveryGap = room >= stages.length * 2 - 1;
  const rows = stages.flatMap((stage, index) => {
    const isLast = index === stages.length - 1;
    const note =
      findingAfter(stages, index) ??
      (namesEveryGap && !isLast ? ([`│ ${stage.feeds ?? ''}`, STYLE.faint] as Span) : null);
    const row = { id: stage.id, cells: cellsOf(stage, stages[index - 1]?.status) };
    return note ? [row, { id: undefined, note: [['  ', ''], note] as Span[] }] : [row];
  });
  const chosen = rows.findIndex(({ id }) => id === stages.find(({ isChosen }) => isChosen)?.id);
  return rows.slice(Math.max(0, chosen + 1 - room));
}

export function drawStages(cells: CellBuffer, area: Rect, outline: Outline): void {
  if (!isEmpty(area)) table(cells, inset(area, 1, 0), COLUMNS, rowsOf(area, outline));
}

export function stageAt(area: Rect, outline: Outline, y: number): string | undefined {
  return rowsOf(area, outline)[y - area.y - 1]?.id;
}
