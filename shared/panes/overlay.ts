// The help or the inspector, floating over the panes.
import type { CellBuffer } from '../cells/buffer.ts';
import { centred, FILL, inset, type Rect, rows, type Size } from '../cells/layout.ts';
import { STYLE } from '../cells/style.ts';
import type { Frame, Overlay } from '../frame/frame.ts';
import { block } from '../widgets/block.ts';
import { list } from '../widgets/list.ts';
import { scrollbar } from '../widgets/scrollbar.ts';
import { tabs } from '../widgets/tabs.ts';

/** Everything above the footer. */
export function overlayRoom({ width, height }: Size): Rect {
  return { x: 0, y: 0, width, height: height >= 4 ? height - 1 : height };
}

export function overlayAreas(
  screen: Size,
  overlay: Pick<Overlay, 'size' | 'tabs' | 'facts'>,
): Record<'border' | 'tabs' | 'facts' | 'lines', Rect> {
  const border = centred(overlayRoom(screen), overlay.size);
  const inside = inset(border, 2, 1);
  const tabRows = overlay.tabs.length > 1 && inside.height > 2 ? 1 : 0;
  const facts = Math.min(overlay.facts.length, inside.height >> 1);
  return { border, ...rows(inside, { tabs: tabRows, facts, lines: FILL }) };
}

/** `behind` fades, so that the eye goes to the overlay. */
export function drawOverlay(cells: CellBuffer, behind: Rect, { page: overlay, view, size }: Frame): void {
  if (!overlay) return;
  const areas = overlayAreas(size, overlay);
  cells.restyle(behind, STYLE.faint);
  block(cells, areas.border, { top: { left: overlay.title }, style: STYLE.accent });
  tabs(cells, areas.tabs, overlay.tabs, Math.min(view.overlay?.tab ?? 0, overlay.tabs.length - 1));
  list(cells, areas.facts, overlay.facts);
  list(cells, areas.lines, overlay.lines);
  scrollbar(cells, { ...areas.lines, width: areas.lines.width + 2 }, overlay.scroll);
}
