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
import { Pixels } from './pixels.ts';
import { asOneUpdate, FullScreen, Panel, panelHeight, type Screen } from './screens.ts';

import { windowSize } from './window.ts';

/** Nothing tells us when another stage prints over the view, so it is painted whole this often. */
const REPAIR_MILLISECONDS = 1000;
/** tmux tells of a resize this late if it follows another, and a panel painted meanwhile would hit other rows. */
export const RESIZE_MILLISECONDS = 260;
const XTERM_JS = { query: '\x1b[>c', answer: '\x1b[>0;276;0c', programs: ['vscode', 'Hyper', 'Tabby'] };

export class Occupant {
  screen: Screen | null = null;
  readonly pixels: Pixels;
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
  tidyAfter({ screen, modes }: Footprint): void {
    if (screen)
      this.flush(
        (screen === 'compact'
          ? new Panel(windowSize(), false)
          : new FullScreen(windowSize(), false, true)
        ).leave(),
      );
    if (modes) this.keyboard.inherit(modes);
  }

  /** Prepares a screen of a kind. What that takes is written with the next `show`. */
  async occupy(kind: Screen['kind']): Promise<Screen | null> {
    const terminal = windowSize();
    const { screen, keyboard, context } = this;
    const isSettling = this.isSettling(terminal);
    if (screen instanceof FullScreen && kind === 'fullscreen' && screen.hasMouse === keyboard.isListening) {
      screen.terminal = terminal;
      return screen;
    }
    if (screen instanceof Panel) {
      const isResized =
        screen.terminal.width !== terminal.width || screen.terminal.height !== terminal.height;
      if (!isResized && kind === 'compact') return screen;
      if (isResized) this.pending += await this.cursorCorrection(screen, terminal);
    }
    this.vacate();
    if (kind === 'compact' && (isSettling || panelHeight(terminal) < 1)) return null;
    const { colour } = context.settings;
    this.screen =
      kind === 'compact'
        ? new Panel(terminal, colour)
        : new FullScreen(terminal, colour, keyboard.isListening);
    if (kind === 'fullscreen') {
      context.messages.postpone();
      this.settleMuting();
    }
    this.pending += this.screen.enter();
    return this.screen;
  }

  show(frame: Frame): void {
    const repairs = now() - this.repairedAt > REPAIR_MILLISECONDS;
    if (repairs) this.repairedAt = now();
    this.flush(
      (this.screen?.show(draw(frame), repairs) ?? '') + asOneUpdate(this.pixels.layer?.paint(frame) ?? ''),
    );
  }

  /** `isLost` says that another program is on the screen already. */
  vacate(isLost: boolean = false): void {
    const { screen } = this;
    this.screen = null;
    this.pending += this.pixels.layer?.clear() ?? '';
    if (screen) this.pending += isLost && screen instanceof Panel ? screen.abandon() : screen.leave();
    if (screen?.kind !== 'fullscreen') return;
    this.flush();
    this.context.messages.resume();
    // Output may only flow again once the main screen is back.
    void stderr.drained().then(() => this.settleMuting());
  }

  flush(more: string = ''): void {
    stderr.write(this.pending + more);
    this.pending = '';
  }

  private isSettling({ width, height }: Size): boolean {
    const size = `${width}x${height}`;
    if (size !== this.resized.size)
      this.resized = { size, at: this.resized.size === '' ? this.resized.at : now() };
    return now() - this.resized.at < RESIZE_MILLISECONDS;
  }

  private settleMuting(): void {
    const isMuted = this.isFullscreenDue || this.screen?.kind === 'fullscreen';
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
