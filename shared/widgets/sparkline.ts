import type { CellBuffer } from '../cells/buffer.ts';
import type { Rect } from '../cells/layout.ts';
import { STYLE, type Style } from '../cells/style.ts';
import { barChart } from './bar-chart.ts';

/** The last `count` values, with zeros before them if there are too few. */
export function latest(values: number[], count: number): number[] {
  return Array.from({ length: count }, (_, index) => values[values.length - count + index] ?? 0);
}

/** Bars over a faint floor. */
export function sparkline(cells: CellBuffer, area: Rect, values: number[], style: Style): void {
  if (area.height < 1) return;
  cells.fill({ ...area, y: area.y + area.height - 1, height: 1 }, '▁', STYLE.faint);
  barChart(cells, area, values, style);
}
