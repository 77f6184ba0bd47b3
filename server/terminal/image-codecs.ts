// The three image protocols of terminals.
import { PNG } from 'pngjs';
import { FINALIZER, introducer, sixelEncode } from 'sixel/lib/SixelEncoder.js';
import type { Rect, Size } from '../../shared/cells/layout.ts';
import { cursorTo } from '../../shared/cells/paint.ts';
import type { Bitmap, Colour } from '../../shared/graphics/bitmap.ts';
import { type ImageCodec, ImageLayer, inlineImage } from '../../shared/graphics/image-layer.ts';
import type { ImageSupport } from './image-support.ts';

/** Image ids are common to every program in a kitty window. */
const FIRST_KITTY_ID = 0x70690000;
const KITTY_CHUNK = /.{1,4096}/g;
const SIXEL_BAND = 6;
/** Sixel has no translucency, so the fill is a darker tone. */
const SIXEL_FILL = { tone: 0.6, opacityBelow: 200 };

function pngOf({ width, height, pixels }: Bitmap): string {
  const image = { width, height, data: Buffer.from(pixels.buffer) } as PNG;
  // Filter 2 takes each row less the one above, which leaves nearly all zeros.
  return PNG.sync.write(image, { filterType: 2, deflateLevel: 1 }).toString('base64');
}

function kittyImage(bitmap: Bitmap, { width, height }: Size, slot: number): string {
  const keys = `a=T,f=100,i=${FIRST_KITTY_ID + slot},p=1,c=${width},r=${height},C=1,`;
  const chunks = pngOf(bitmap).match(KITTY_CHUNK) ?? [];
  return chunks
    .map(
      (chunk, index) =>
        `\x1b_G${index === 0 ? keys : ''}q=2,m=${Number(index < chunks.length - 1)};${chunk}\x1b\\`,
    )
    .join('');
}

function sixelImage({ width, height, pixels, colour }: Bitmap): string {
  const fill = colour.map((part) => Math.round(part * SIXEL_FILL.tone)) as Colour;
  for (let at = 0; at < pixels.length; at += 4) {
    const opacity = pixels[at + 3] ?? 0;
    if (opacity === 0) continue;
    if (opacity < SIXEL_FILL.opacityBelow) pixels.set(fill, at);
    pixels[at + 3] = 255;
  }
  return introducer(1) + sixelEncode(pixels, width, height, [colour, fill]) + FINALIZER;
}

/** A terminal drops an image that is wider than it allows, so a wide chart goes in strips of whole cells. */
function sixelStrips(bitmap: Bitmap, area: Rect, { cell, largest }: ImageSupport): string {
  const columns = Math.max(1, Math.floor((largest?.width ?? bitmap.width) / cell.width));
  let strips = '';
  for (let column = 0; column < area.width; column += columns) {
    const width = Math.min(columns, area.width - column) * cell.width;
    const pixels = new Uint8ClampedArray(width * bitmap.height * 4);
    for (let y = 0; y < bitmap.height; y++) {
      const from = (y * bitmap.width + column * cell.width) * 4;
      pixels.set(bitmap.pixels.subarray(from, from + width * 4), y * width * 4);
    }
    strips += cursorTo(area.x + column, area.y) + sixelImage({ ...bitmap, width, pixels });
  }
  return strips;
}

export function imageLayerFor(support: ImageSupport): ImageLayer {
  const { protocol, cell } = support;
  const sizeOf = (area: Size): Size => {
    const height = area.height * cell.height;
    // A last band that is only partly used could still push into the row below.
    return {
      width: area.width * cell.width,
      height: protocol === 'sixel' ? height - (height % SIXEL_BAND) : height,
    };
  };
  const codecs: Record<ImageSupport['protocol'], Omit<ImageCodec, 'sizeOf'>> = {
    kitty: { show: kittyImage, remove: (slot) => `\x1b_Ga=d,d=I,i=${FIRST_KITTY_ID + slot},q=2\x1b\\` },
    sixel: { show: (bitmap, area) => sixelStrips(bitmap, area, support), remove: () => '' },
    iterm: { show: (bitmap, area) => inlineImage(pngOf(bitmap), area), remove: () => '' },
  };
  return new ImageLayer({ ...codecs[protocol], sizeOf });
}
