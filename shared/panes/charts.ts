// The throughput history and the histogram of line lengths.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, type Rect } from '../cells/layout.ts';
import type { Span } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import type { Frame } from '../frame/frame.ts';
import type { Status } from '../status.ts';
import { formatBytes } from '../units.ts';
import { barChart } from '../widgets/bar-chart.ts';
import { block } from '../widgets/block.ts';
import { sparkline } from '../widgets/sparkline.ts';

const BUCKET_SECONDS = 0.5;
const MAX_SPREAD = 4;
/** A histogram of one or two lengths should not be a wall. */
const WIDEST_BAR = 8;

export function chartArea(pane: Rect): Rect {
  return inset(pane, 2, 1);
}

/** An image would show through the help or the inspector. */
export function showsPixels({ seat, view }: Frame): boolean {
  return seat.hasPixels && view.overlay === null && view.layout === 'fullscreen';
}

/** Bursts that come every second or two would be a comb, so each is spread over the silence before it. */
export function steadyRates({ rates }: Status): number[] {
  const steady = [...rates];
  let last = -1;
  for (const [index, rate] of rates.entries()) {
    if (rate === 0) continue;
    if (last >= 0 && index - last <= MAX_SPREAD) steady.fill(rate / (index - last), last + 1, index + 1);
    last = index;
  }
  // Nothing says how long the first burst took to gather.
  const first = rates.findIndex((rate) => rate > 0);
  if (rates[first + 1] === 0 && steady[first + 1]) steady[first] = steady[first + 1] as number;
  // The silence since the last one is not yet known to be a stall.
  return steady[last] !== rates[last] && rates.length - last <= MAX_SPREAD
    ? steady.slice(0, last + 1)
    : steady;
}

/** One to a column, or fewer that share the width. */
export function chartRates(pane: Rect, status: Status): number[] {
  return steadyRates(status).slice(-Math.max(1, chartArea(pane).width));
}

function faint(words: string): Span[] {
  return [[words, STYLE.faint]];
}

export function drawThroughput(cells: CellBuffer, pane: Rect, frame: Frame): void {
  const { status } = frame;
  const area = chartArea(pane);
  const rates = chartRates(pane, status);
  const peak = Math.max(0, ...rates);
  const seconds = rates.length < area.width ? status.seconds : rates.length * BUCKET_SECONDS;
  block(cells, pane, {
    top: { left: [['throughput', '']], right: faint(`peak ${formatBytes(peak)}/s`) },
    bottom: {
      left: seconds < 0.05 ? [] : faint(`-${seconds.toFixed(seconds < 1 ? 1 : 0)}s`),
      right: faint(status.ended ? 'end' : 'now'),
    },
  });
  if (showsPixels(frame)) cells.restyle(area, STYLE.hidden);
  else sparkline(cells, area, rates, STYLE.accent);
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
