// Pixel charts in the page, through xterm.js's image addon.
import { ImageAddon } from '@xterm/addon-image';
import type { Terminal } from '@xterm/xterm';
import type { Size } from '../shared/cells/layout.ts';
import type { Bitmap } from '../shared/graphics/bitmap.ts';
import { ImageLayer, inlineImage } from '../shared/graphics/image-layer.ts';

/** In megabytes. The addon drops its oldest images past this. */
const STORAGE_LIMIT = 16;

export function imageLayerFor(screen: { terminal: Terminal; cellSize: Size }): ImageLayer {
  screen.terminal.loadAddon(
    new ImageAddon({
      sixelSupport: false,
      enableSizeReports: false,
      showPlaceholder: false,
      storageLimit: STORAGE_LIMIT,
    }),
  );
  const canvas = document.createElement('canvas');
  const pngOf = ({ width, height, pixels }: Bitmap): string => {
    Object.assign(canvas, { width, height });
    canvas.getContext('2d')?.putImageData(new ImageData(pixels, width, height), 0, 0);
    return canvas.toDataURL().replace(/^.*,/, '');
  };
  return new ImageLayer({
    sizeOf: ({ width, height }): Size => ({
      width: Math.floor(width * screen.cellSize.width),
      height: Math.floor(height * screen.cellSize.height),
    }),
    show: (bitmap, area) => inlineImage(pngOf(bitmap), area),
    remove: () => '',
  });
}
