import { paintAsLines } from '../../shared/cells/paint.ts';
import { draw } from '../../shared/panes/draw.ts';
import type { Viewer } from '../viewers/viewer.ts';
import { freshLine, panelHeight } from './panel.ts';
import { windowSize } from './window-size.ts';

/** The compact view as ordinary lines that stay behind, with no more rows than it has records for. */
export function finalFrame(viewer: Viewer, colour: boolean): string {
  const terminal = windowSize();
  const surface = { keysOff: null, isFinal: true, hasPixels: false };
  const size = { width: terminal.width, height: Math.max(2, panelHeight(terminal, 'compact')) };
  const { shown, total } = viewer.frame(size, surface, 'compact').records.scroll;
  const height = size.height - Math.max(0, shown - total);
  return (
    freshLine(terminal.width) +
    paintAsLines(draw(viewer.frame({ ...size, height }, surface, 'compact')), colour)
  );
}
