// Which screen is on the terminal, and the writes that change it.

import type { Size } from '../../shared/cells/layout.ts';
import type { Frame } from '../../shared/frame/frame.ts';
import { draw } from '../../shared/screens/draw.ts';
import { plural } from '../../shared/units.ts';
import { now } from '../clock.ts';
import type { Footprint } from '../company/member.ts';
import { Meter, Word } from '../pipe/ring.ts';
import type { Context } from '../session.ts';
import { stderr } from '../stdio.ts';
import type { Keyboard } from './keyboard.ts';
import { type Layout, Panel, panelHeight } from './panel.ts';
import { Pixels } from './pixels.ts';

import { windowSize } from './window.ts';

/** Nothing tells us when another stage prints over the view, so it is painted whole this often. */
const REPAIR_MILLISECONDS = 950;
/** tmux tells of a resize this late if it follows another, and a panel painted meanwhile would hit other rows. */
export const RESIZE_MILLISECONDS = 260;
const XTERM_JS = { query: '\x1b[>c', answer: '\x1b[>0;276;0c', programs: ['vscode', 'Hyper', 'Tabby'] };

export class Occupant {
  screen: Panel | null = null;
  readonly pixels: Pixels;
  /** Stays while a resize settles and there is no panel. */
  private layout: Layout | null = null;
  private pending = '';
  private repairedAt = 0;
  private resized = { at: Number.NEGATIVE_INFINITY, size: '' };
  private isFullscreenDue = false;
  private isXtermJs: boolean | undefined;

  constructor(
    private readonly context: Context,
    private readonly keyboard: Keyboard,
  ) {
    this.pixels = new Pixels(context.settings, keyboard);
  }

  /** Says how much of our own output never reached the terminal. */
  get mutedNote(): string | null {
    const lines = this.context.pipe.ring.meter(Meter.MutedLines);
    return lines > 0
      ? `${plural(lines, 'line')} went to the fullscreen view only, not to the terminal`
      : null;
  }

  /** Fullscreen only comes with the first byte, but stands in for our output from that byte on. */
  expectFullscreen(isDue: boolean): void {
    if (isDue === this.isFullscreenDue) return;
    this.isFullscreenDue = isDue;
    this.settleMuting();
  }

  /** Clears the screen of a tap that was killed, and takes over its hold on the keyboard. */
  tidyAfter({ screen, keyboard }: Footprint): void {
    if (screen) this.flush(new Panel(screen, windowSize(), false, screen === 'fullscreen').leave());
    if (keyboard) this.keyboard.inherit(keyboard);
  }

  /** Prepares a panel. What that takes is written with the next `show`. */
  async occupy(layout: Layout): Promise<Panel | null> {
    const terminal = windowSize();
    const { screen } = this;
    const isSettling = this.isSettling(terminal);
    const hasMouse = layout === 'fullscreen' && this.keyboard.isListening;
    if (screen) {
      const isResized =
        screen.terminal.width !== terminal.width || screen.terminal.height !== terminal.height;
      if (!isResized && screen.layout === layout && screen.hasMouse === hasMouse) return screen;
      if (isResized) this.pending += await this.cursorCorrection(screen, terminal);
      this.pending += this.clearImages() + screen.leave();
    }
    const fits = !isSettling && panelHeight(terminal, layout) >= 1;
    this.screen = fits ? new Panel(layout, terminal, this.context.settings.colour, hasMouse) : null;
    this.pending += this.screen?.enter() ?? '';
    this.layout = layout;
    this.settleMuting();
    return this.screen;
  }

  show(frame: Frame): void {
    const repairs = now() - this.repairedAt > REPAIR_MILLISECONDS;
    if (repairs) this.repairedAt = now();
    const { screen } = this;
    if (screen)
      this.flush(
        screen.show(draw(frame), repairs) +
          screen.showImages(this.pixels.layer?.paint(frame, screen.top) ?? ''),
      );
  }

  /** `isLost` says that another program is on the screen already. */
  vacate(isLost: boolean = false): void {
    const { screen } = this;
    this.screen = this.layout = null;
    this.pending += this.clearImages() + ((isLost ? screen?.abandon() : screen?.leave()) ?? '');
    this.settleMuting();
  }

  flush(more: string = ''): void {
    stderr.write(this.pending + more);
    this.pending = '';
  }

  private clearImages(): string {
    return this.pixels.layer?.clear() ?? '';
  }

  private isSettling({ width, height }: Size): boolean {
    const size = `${width}x${height}`;
    if (size !== this.resized.size)
      this.resized = { size, at: this.resized.size === '' ? this.resized.at : now() };
    return now() - this.resized.at < RESIZE_MILLISECONDS;
  }

  private settleMuting(): void {
    const isMuted = this.isFullscreenDue || this.layout === 'fullscreen';
    this.context.pipe.ring.set(Word.Muted, Number(isMuted && this.context.terminals.output));
  }

  /** When xterm.js wraps the panel's rows, it moves the cursor down with them; other terminals leave it be. */
  private async cursorCorrection(panel: Panel, terminal: Size): Promise<string> {
    const gained = panel.rowsGainedAt(terminal);
    if (gained === 0) return '';
    this.isXtermJs ??=
      XTERM_JS.programs.includes(process.env.TERM_PROGRAM ?? '') ||
      (await this.keyboard.ask(XTERM_JS.query)).includes(XTERM_JS.answer);
    return this.isXtermJs ? `${panel.abandon()}\x1b[${gained}A` : '';
  }
}
