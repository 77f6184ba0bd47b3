// The two charts as pixels: a bright edge over a translucent fill, in tones that suit dark and light themes.
import type { Size } from '../cells/layout.ts';
import { clamp } from '../units.ts';

export type Colour = [red: number, green: number, blue: number];

export interface Bitmap extends Size {
  /** RGBA. Every pixel has this colour, and only its opacity differs. */
  pixels: Uint8ClampedArray<ArrayBuffer>;
  colour: Colour;
}

const FILL_OPACITY = { top: 150, bottom: 40 };

/** `heights` has one for each column of pixels; a column without one stays empty. */
function shade(
  { width, height }: Size,
  heights: (number | null)[],
  colour: Colour,
  isJoined: boolean,
): Bitmap {
  const pixels = new Uint8ClampedArray(width * height * 4);
  const stroke = Math.max(1.5, height / 60);
  const topOf = (share: number): number => (1 - share) * (height - stroke);
  heights.forEach((share, x) => {
    if (share === null) return;
    const tops = [share, (isJoined ? heights[x - 1] : null) ?? share].map(topOf);
    const [from, to] = [Math.min(...tops), Math.max(...tops) + stroke];
    for (let y = Math.floor(from); y < height; y++) {
      const edge = clamp(Math.min(y + 1, to) - Math.max(y, from), 0, 1);
      const fill = y < from ? 0 : FILL_OPACITY.top + ((FILL_OPACITY.bottom - FILL_OPACITY.top) * y) / height;
      const at = (y * width + x) * 4;
      pixels[at] = colour[0];
      pixels[at + 1] = colour[1];
      pixels[at + 2] = colour[2];
      pixels[at + 3] = fill + (255 - fill) * edge;
    }
  });
  return { width, height, pixels, colour };
}

/** A curve through the shares, from the left edge to the right. It never overshoots one. */
export function areaBitmap(size: Size, shares: number[]): Bitmap {
  const heights = Array.from({ length: size.width }, (_, x) => {
    const place = (x * (shares.length - 1)) / Math.max(1, size.width - 1);
    const [before = 0, after = before] = shares.slice(Math.floor(place));
    const part = place % 1;
    return before + (after - before) * part * part * (3 - 2 * part);
  });
  return shade(size, heights, [42, 178, 208], true);
}

export function barsBitmap(size: Size, shares: number[]): Bitmap {
  const barAt = (x: number): number => Math.floor((x * shares.length) / size.width);
  const hasGaps = size.width >= shares.length * 4;
  const heights = Array.from({ length: size.width }, (_, x) =>
    hasGaps && barAt(x + 1) !== barAt(x) ? null : shares[barAt(x)] || null,
  );
  return shade(size, heights, [172, 122, 228], false);
}
