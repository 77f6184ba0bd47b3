// Fits the help or the inspector to a screen.
import type { Size } from '../cells/layout.ts';
import { overlayAreas, overlayRoom } from '../screens/overlay.ts';
import { clamp } from '../units.ts';
import type { Page } from './frame.ts';

const BORDER = { across: 4, down: 2 };

/** All of a page, before it is scrolled. */
export type Sheet = Pick<Page, 'title' | 'tabs' | 'facts' | 'lines'>;

/** `sheetFor` is given the width that its lines may have. */
export function pageOf(screen: Size, widest: number, top: number, sheetFor: (width: number) => Sheet): Page {
  const room = overlayRoom(screen);
  const width = Math.min(widest + BORDER.across, room.width < 72 ? room.width : room.width - 6);
  const sheet = sheetFor(Math.max(2, width - BORDER.across));
  const total = sheet.lines.length;
  const wanted =
    BORDER.down +
    (sheet.tabs.length > 1 ? 1 : 0) +
    sheet.facts.length +
    Math.max(total, sheet.facts.length + 1);
  const size = { width, height: Math.min(wanted, room.height < 30 ? room.height : room.height - 4) };
  const shown = overlayAreas(screen, { ...sheet, size }).lines.height;
  const first = clamp(top, 0, total - shown);
  return { ...sheet, size, lines: sheet.lines.slice(first, first + shown), scroll: { first, shown, total } };
}
