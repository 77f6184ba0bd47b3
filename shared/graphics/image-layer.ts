// Keeps the images on a screen in step with its frames, and sends one only when it has changed.
import { isEmpty, type Rect, type Size } from '../cells/layout.ts';
import { cursorTo } from '../cells/paint.ts';
import type { Frame } from '../frame/frame.ts';
import { barsArea, chartArea, chartRates, showsPixels } from '../panes/charts.ts';
import { panesOf } from '../panes/placement.ts';
import { areaBitmap, type Bitmap, barsBitmap } from './bitmap.ts';

/** An image is far larger than its text, so it changes no more often than the rates do. */
const IMAGE_SECONDS = 0.45;

/** One way of putting an image on a terminal. */
export interface ImageCodec {
  /** The pixels to draw for an area of cells. */
  sizeOf(area: Size): Size;
  /** The cursor is in the area's first cell. `slot` tells the two charts apart. */
  show(bitmap: Bitmap, area: Rect, slot: number): string;
  /** Empty where writing over an image removes it. */
  remove(slot: number): string;
}

/** The iTerm2 protocol, which xterm.js reads too. */
export function inlineImage(pngInBase64: string, { width, height }: Size): string {
  const bytes = Math.floor((pngInBase64.replace(/=+$/, '').length * 3) / 4);
  return `\x1b]1337;File=inline=1;size=${bytes};width=${width};height=${height};preserveAspectRatio=0:${pngInBase64}\x07`;
}

function erase({ x, y, width, height }: Rect): string {
  return Array.from({ length: height }, (_, row) => `${cursorTo(x, y + row)}\x1b[${width}X`).join('');
}

/** Shares of the peak, in steps no finer than a pixel. Anything above zero shows. */
function sharesOf(values: number[], steps: number): number[] {
  const peak = Math.max(0, ...values) || 1;
  return values.map((value) => Math.ceil((value / peak) * steps) / steps);
}

export class ImageLayer {
  private readonly shown = new Map<number, { place: string; picture: string; seconds: number }>();

  constructor(private readonly codec: ImageCodec) {}

  /** To be written after the frame's cells, which start in the screen's row `top`. */
  paint(frame: Frame, top: number = 0): string {
    if (!showsPixels(frame)) return this.clear();
    const { throughput, lengths } = panesOf(frame);
    const counts = frame.histogram?.counts ?? [];
    const rates = chartRates(throughput, frame.status);
    const placed = (area: Rect): Rect => ({ ...area, y: area.y + top });
    return (
      this.chart(frame, 0, placed(chartArea(throughput)), rates, areaBitmap) +
      this.chart(frame, 1, placed(barsArea(lengths, counts.length)), counts, barsBitmap)
    );
  }

  clear(): string {
    return [...this.shown.keys()].map((slot) => this.remove(slot)).join('');
  }

  private remove(slot: number): string {
    return this.shown.delete(slot) ? this.codec.remove(slot) : '';
  }

  private chart(
    { size, status }: Frame,
    slot: number,
    area: Rect,
    values: number[],
    render: typeof areaBitmap,
  ): string {
    if (isEmpty(area)) return this.remove(slot);
    const pixels = this.codec.sizeOf(area);
    const shares = sharesOf(values, pixels.height);
    const next = {
      place: JSON.stringify([size, area, pixels]),
      picture: shares.join(),
      seconds: status.seconds,
    };
    const last = this.shown.get(slot);
    const isTooSoon = !status.ended && Math.abs(status.seconds - (last?.seconds ?? 0)) < IMAGE_SECONDS;
    if (last?.place === next.place && (last.picture === next.picture || isTooSoon)) return '';
    this.shown.set(slot, next);
    return erase(area) + cursorTo(area.x, area.y) + this.codec.show(render(pixels, shares), area, slot);
  }
}
