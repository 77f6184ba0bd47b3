// The view's place on the terminal. Each method returns escape sequences, to be sent in one write.
import type { CellBuffer } from '../../shared/cells/buffer.ts';
import type { Size } from '../../shared/cells/layout.ts';
import { endOfText, paint } from '../../shared/cells/paint.ts';
import { clamp } from '../../shared/units.ts';

const SAVE = '\x1b7';
const RESTORE = '\x1b8';
const WHOLE_REGION = '\x1b[r';
const ERASE_BELOW = '\x1b[J';
/** Clicks and the wheel. While they select records, the text cursor is hidden. */
const MOUSE = { on: '\x1b[?1000;1006h\x1b[?25l', off: '\x1b[?1000;1006l\x1b[?25h' };

/** Shown at once where the terminal can, in our own pen, and with no wrapping if it disagrees on a width. */
function asOneUpdate(body: string): string {
  return body === '' ? '' : `\x1b[?2026h${SAVE}\x1b[0m\x1b[?7l${body}\x1b[?7h${RESTORE}\x1b[?2026l`;
}

/** Moves to a new line unless the cursor is at the start of one: only then do the spaces not wrap. */
export function freshLine(width: number): string {
  return `\x1b[0m${' '.repeat(width)}\r\x1b[K`;
}

export type Layout = 'compact' | 'fullscreen';

/** A scroll region has at least two rows. Fullscreen leaves a few, for what the other stages print. */
export function panelHeight({ height }: Size, layout: Layout, extraRows: number = 0): number {
  if (layout === 'fullscreen') return height - clamp(Math.floor(height / 8), 2, 4);
  return Math.min(clamp(Math.floor(height * 0.45), 3, 10 + extraRows), height - 2);
}

/**
 * Pinned under a scroll region that starts at the top, so other output scrolls into the scrollback. Even
 * fullscreen stays off the alternate screen, where that output would be lost.
 */
export class Panel {
  readonly size: Size;
  /** The terminal's row, from 0, that the panel starts in. */
  readonly top: number;
  private shown: CellBuffer | null = null;

  constructor(
    readonly layout: Layout,
    readonly terminal: Size,
    private readonly colour: boolean,
    readonly hasMouse: boolean,
    extraRows: number = 0,
  ) {
    this.size = { width: terminal.width, height: panelHeight(terminal, layout, extraRows) };
    this.top = terminal.height - this.size.height;
  }

  private get region(): string {
    return `\x1b[1;${this.top}r`;
  }

  /** Index, unlike a line feed, keeps the column of a half-written line such as a prompt. */
  enter(): string {
    const room = `${'\x1bD'.repeat(this.size.height)}\x1b[${this.size.height}A`;
    return `${room}${SAVE}${this.region}${RESTORE}${this.hasMouse ? MOUSE.on : ''}`;
  }

  /** With `repairs`, it trusts nothing that it has painted before. */
  show(cells: CellBuffer, repairs: boolean): string {
    const changes = paint(repairs ? null : this.shown, cells, { top: this.top, colour: this.colour });
    this.shown = cells;
    return asOneUpdate(changes);
  }

  /** An image that is drawn below the scroll region makes xterm scroll, so the region is lifted meanwhile. */
  showImages(images: string): string {
    return asOneUpdate(images && WHOLE_REGION + images + this.region);
  }

  leave(): string {
    return this.abandon() + ERASE_BELOW;
  }

  /** For when another program has already taken the screen. */
  abandon(): string {
    return (this.hasMouse ? MOUSE.off : '') + SAVE + WHOLE_REGION + RESTORE;
  }

  /** How many more rows the panel takes, at the least, once xterm.js has wrapped it to a new size. */
  rowsGainedAt({ width, height }: Size): number {
    const { shown } = this;
    const kept = this.size.height - Math.max(0, this.terminal.height - height);
    let gained = 0;
    for (let y = kept - 1; shown && y >= 0; y--) {
      // It works upwards, and passes over the row that the cursor has been pushed onto by then.
      if (y !== gained - 1) gained += Math.max(0, Math.ceil(endOfText(shown, y) / width) - 1);
    }
    return gained;
  }
}
