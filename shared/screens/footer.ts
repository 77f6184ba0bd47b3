// The bottom row: the keys that do something now.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, type Rect } from '../cells/layout.ts';
import { STYLE } from '../cells/style.ts';
import type { Frame } from '../frame/frame.ts';
import { text } from '../widgets/text.ts';

export function drawFooter(cells: CellBuffer, area: Rect, { view, seat, status }: Frame): void {
  const other = view.layout === 'compact' ? 'fullscreen' : 'compact';
  const words = seat.keysOff
    ? `keys off: ${seat.keysOff}`
    : `f ${other}  q ${status.ended ? 'quit' : 'detach'}`;
  text(cells, inset(area, 1, 0), [[words, STYLE.faint]]);
}
