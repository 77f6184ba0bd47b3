import { paintAsLines } from '../../shared/cells/paint.ts';
import { diagnosisLines } from '../../shared/panes/diagnosis.ts';
import { draw } from '../../shared/panes/draw.ts';
import { stagesHeight } from '../../shared/panes/stages.ts';
import type { Viewer } from '../../shared/viewer/viewer.ts';
import { freshLine, panelHeight } from './panel.ts';
import { windowSize } from './window-size.ts';

/** The title, the figures and a few records. */
const OTHER_ROWS = 5;

/** The compact view as ordinary lines that stay behind, with no more rows than it has records for. */
export function finalFrame(viewer: Viewer, colour: boolean): string {
  const terminal = windowSize();
  const surface = { keysOff: null, isFinal: true, hasPixels: false };
  const usual = { width: terminal.width, height: Math.max(2, panelHeight(terminal, 'compact')) };
  // As ordinary lines it can be taller than the panel, and so keeps every row of the table.
  const outline = viewer.frame(usual, surface, 'compact');
  const needed = stagesHeight(outline, false) + diagnosisLines(outline).length + OTHER_ROWS;
  const size = {
    ...usual,
    height: outline.stages.length > 0 || outline.diagnosis ? Math.max(usual.height, needed) : usual.height,
  };
  const { shown, total } = viewer.frame(size, surface, 'compact').records.scroll;
  const height = size.height - Math.max(0, shown - Math.max(total, outline.stages.length > 0 ? 1 : 0));
  return (
    freshLine(terminal.width) +
    paintAsLines(draw(viewer.frame({ ...size, height }, surface, 'compact')), colour)
  );
}
