import { paintAsLines } from '../../shared/cells/paint.ts';
import { draw } from '../../shared/screens/draw.ts';
import type { Viewer } from '../viewers/viewer.ts';
import { freshLine, panelHeight } from './panel.ts';
import { windowSize } from './window.ts';

/** The compact view as ordinary lines that stay behind, with no more rows than it has records for. */
export function finalFrame(viewer: Viewer, colour: boolean): string {
  const terminal = windowSize();
  const seat = { keysOff: null, isFinal: true, hasPixels: false };
  const size = { width: terminal.width, height: Math.max(2, panelHeight(terminal, 'compact')) };
  const { shown, total } = viewer.frame(size, seat, 'compact').records.scroll;
  const height = size.height - Math.max(0, shown - total);
  return (
    freshLine(terminal.width) + paintAsLines(draw(viewer.frame({ ...size, height }, seat, 'compact')), colour)
  );
}
