// The two ways to occupy a terminal. Each returns escape sequences, to be sent in one write.
import type { CellBuffer } from '../../shared/cells/buffer.ts';
import type { Size } from '../../shared/cells/layout.ts';
import { endOfText, paint, paintLine } from '../../shared/cells/paint.ts';
import { clamp } from '../../shared/units.ts';

const SAVE = '\x1b7';
const RESTORE = '\x1b8';
const WHOLE_REGION = '\x1b[r';
const ERASE_BELOW = '\x1b[J';
const CLICKS_AND_WHEEL = '\x1b[?1000;1006';

/** Shown at once where the terminal can, in our own pen, and with no wrapping if it disagrees on a width. */
export function asOneUpdate(body: string): string {
  return body === '' ? '' : `\x1b[?2026h${SAVE}\x1b[0m\x1b[?7l${body}\x1b[?7h${RESTORE}\x1b[?2026l`;
}

/** Moves to a new line unless the cursor is at the start of one: only then do the spaces not wrap. */
export function freshLine(width: number): string {
  return `\x1b[0m${' '.repeat(width)}\r\x1b[K`;
}

export interface Screen {
  readonly kind: 'compact' | 'fullscreen';
  /** The terminal's size, and the part of it that is drawn on. */
  readonly terminal: Size;
  readonly size: Size;
  enter(): string;
  /** With `repairs`, it trusts nothing that it has painted before. */
  show(cells: CellBuffer, repairs: boolean): string;
  leave(): string;
}

export function panelHeight({ height }: Size): number {
  return Math.min(clamp(Math.floor(height * 0.45), 3, 10), height - 2);
}

/** Pinned under a scroll region that starts at the top, so other output scrolls into the scrollback. */
export class Panel implements Screen {
  readonly kind = 'compact';
  readonly size: Size;
  private shown: CellBuffer | null = null;

  constructor(
    readonly terminal: Size,
    private readonly colour: boolean,
  ) {
    this.size = { width: terminal.width, height: panelHeight(terminal) };
  }

  private get region(): string {
    return `\x1b[1;${this.terminal.height - this.size.height}r`;
  }

  /** Index, unlike a line feed, keeps the column of a half-written line such as a prompt. */
  enter(): string {
    return `${'\x1bD'.repeat(this.size.height)}\x1b[${this.size.height}A${SAVE}${this.region}${RESTORE}`;
  }

  show(cells: CellBuffer, repairs: boolean): string {
    const changes = paint(repairs ? null : this.shown, cells, {
      top: this.terminal.height - this.size.height,
      colour: this.colour,
    });
    this.shown = cells;
    return asOneUpdate(changes);
  }

  leave(): string {
    return this.abandon() + ERASE_BELOW;
  }

  /** For when another program has already taken the screen. */
  abandon(): string {
    return SAVE + WHOLE_REGION + RESTORE;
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

/** The alternate screen. The cursor rests below the scroll region, so another stage's output cannot scroll it. */
export class FullScreen implements Screen {
  readonly kind = 'fullscreen';
  private shown: CellBuffer | null = null;

  constructor(
    public terminal: Size,
    private readonly colour: boolean,
    readonly hasMouse: boolean,
  ) {}

  get size(): Size {
    return this.terminal;
  }

  enter(): string {
    return `\x1b[?1049h\x1b[?25l${this.hasMouse ? `${CLICKS_AND_WHEEL}h` : ''}`;
  }

  show(cells: CellBuffer, repairs: boolean): string {
    const { height } = cells;
    const isNew = repairs || this.shown?.height !== height || this.shown.width !== cells.width;
    const changes = paint(isNew ? null : this.shown, cells, { top: 0, colour: this.colour });
    this.shown = cells;
    const park = isNew ? `\x1b[1;${Math.max(2, height - 1)}r\x1b[${height};${cells.width}H` : '';
    // Whatever another stage prints lands on the last row.
    const footer = isNew || changes === '' ? '' : paintLine(cells, height - 1, this.colour);
    return park + asOneUpdate(changes + footer);
  }

  leave(): string {
    return `${this.hasMouse ? `${CLICKS_AND_WHEEL}l` : ''}${WHOLE_REGION}\x1b[0m\x1b[?1049l\x1b[?25h`;
  }
}
