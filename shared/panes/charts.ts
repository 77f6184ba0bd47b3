// The throughput history and the histogram of line lengths.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, type Rect } from '../cells/layout.ts';
import type { Span } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import type { Frame } from '../frame/frame.ts';
import { formatBytes } from '../units.ts';
import { barChart } from '../widgets/bar-chart.ts';
import { block } from '../widgets/block.ts';
import { latest, sparkline } from '../widgets/sparkline.ts';

const BUCKET_SECONDS = 0.5;
/** A histogram of one or two lengths should not be a wall. */
const WIDEST_BAR = 8;

export function chartArea(pane: Rect): Rect {
  return inset(pane, 2, 1);
}

/** An image would show through the help or the inspector. */
export function showsPixels({ seat, view }: Frame): boolean {
  return seat.hasPixels && view.overlay === null && view.layout === 'fullscreen';
}

function faint(words: string): Span[] {
  return [[words, STYLE.faint]];
}

export function drawThroughput(cells: CellBuffer, pane: Rect, frame: Frame): void {
  const { status } = frame;
  const area = chartArea(pane);
  const peak = Math.max(0, ...latest(status.rates, area.width));
  block(cells, pane, {
    top: { left: [['throughput', '']], right: faint(`peak ${formatBytes(peak)}/s`) },
    bottom: {
      left: faint(`-${Math.round(area.width * BUCKET_SECONDS)}s`),
      right: faint(status.ended ? 'end' : 'now'),
    },
  });
  if (showsPixels(frame)) cells.restyle(area, STYLE.hidden);
  else sparkline(cells, area, status.rates, STYLE.accent);
}

/** Where the bars go: all of one width, and in the middle. */
export function barsArea(pane: Rect, bars: number): Rect {
  const area = chartArea(pane);
  const width = Math.min(area.width, bars * WIDEST_BAR);
  return { ...area, x: area.x + ((area.width - width) >> 1), width };
}

export function drawLengths(cells: CellBuffer, pane: Rect, frame: Frame): void {
  const { status, histogram } = frame;
  if (!histogram) return;
  const { counts, middle, logarithmic } = histogram;
  const [min, centre, max] = [status.lineBytes.min, middle, status.lineBytes.max].map((bytes) =>
    faint(formatBytes(bytes)),
  );
  const area = barsArea(pane, counts.length);
  const spansPane = area.width === chartArea(pane).width;
  const range = counts.length > 1 ? faint(`${min?.[0]?.[0]} to ${max?.[0]?.[0]}`) : min;
  block(cells, pane, {
    top: { left: [['line length', '']], right: logarithmic ? faint('log scale') : [] },
    bottom: counts.length === 0 ? {} : spansPane ? { left: min, centre, right: max } : { centre: range },
  });
  if (showsPixels(frame)) cells.restyle(area, STYLE.hidden);
  else barChart(cells, area, counts, STYLE.second);
}
