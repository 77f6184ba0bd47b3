// Fits the help, the inspector or an open field to a screen.
import type { Size } from '../cells/layout.ts';
import type { Overlay } from '../frame/frame.ts';
import { overlayAreas, overlayRoom } from '../panes/overlay.ts';
import { clamp } from '../units.ts';

const BORDER = { across: 4, down: 2 };

/** All of an overlay, before it is scrolled. */
export type OverlayContent = Pick<Overlay, 'title' | 'tabs' | 'facts' | 'lines' | 'filters'>;

/** `contentFor` is given the width that its lines may have. */
export function overlayOf(
  screen: Size,
  widest: number,
  top: number,
  contentFor: (width: number) => OverlayContent,
): Overlay {
  const room = overlayRoom(screen);
  const width = Math.min(widest + BORDER.across, room.width < 72 ? room.width : room.width - 6);
  const content = contentFor(Math.max(2, width - BORDER.across));
  const total = content.lines.length;
  const wanted =
    BORDER.down +
    (content.tabs.length > 1 ? 1 : 0) +
    content.facts.length +
    Math.max(total, content.facts.length + 1);
  const size = { width, height: Math.min(wanted, room.height < 30 ? room.height : room.height - 4) };
  const shown = overlayAreas(screen, { ...content, size }).lines.height;
  const choices = content.filters?.flatMap((filter, line) => (filter === null ? [] : line));
  const first = clamp(choices ? (choices[top] ?? total) - shown + 1 : top, 0, total - shown);
  return {
    ...content,
    size,
    lines: content.lines.slice(first, first + shown),
    scroll: { first, shown, total },
  };
}
