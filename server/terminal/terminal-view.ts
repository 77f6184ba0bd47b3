// The view in the terminal. Each turn asks what we may do there, and then makes it so.

import { firstView, type Input, layoutOf } from '../../shared/view/view.ts';
import { now, sleep } from '../clock.ts';
import type { Company } from '../company/company.ts';
import { causeOf } from '../errors.ts';
import { Position } from '../pipe/ring.ts';
import { libcFailure } from '../platform/libc.ts';
import { platform } from '../platform/platform.ts';
import type { Context, Display } from '../session.ts';
import { stderr } from '../stdio.ts';
import type { Hub } from '../viewers/hub.ts';
import { type Surface, Viewer } from '../viewers/viewer.ts';
import { finalFrame } from './final-frame.ts';
import { onSuspend } from './job-control.ts';
import { Keyboard } from './keyboard.ts';
import { awaitLastWord } from './last-word.ts';
import { Occupant, RESIZE_MILLISECONDS } from './occupant.ts';
import { Lookout, type Standing } from './standing.ts';
import { isPasswordMode } from './tty-mode.ts';
import { TypingFilter } from './typing-filter.ts';

/** A pipeline that is over sooner gets its final frame, and the terminal is never touched. */
const FIRST_TURN_MILLISECONDS = 60;
/** The terminal is looked after this often, however slowly `--interval` redraws it. */
const LOOKOUT_MILLISECONDS = { busy: 300, idle: 520 };

export class TerminalView implements Display {
  private readonly typing = new TypingFilter({
    onInput: (input) => this.act(input),
    hasPrompt: () => this.viewer.view.prompt !== null,
    isHeld: () => this.viewer.stage.status().flow.held !== null,
  });
  private readonly keyboard = new Keyboard((inputs) => {
    this.typing.hear(inputs);
    if (inputs.length > 0) this.requestTurn(true);
  });
  private readonly lookout = new Lookout();
  private readonly occupant: Occupant;
  private readonly viewer: Viewer;
  /** `keys-only` follows the final frame, while the web server lingers. */
  private life: 'drawing' | 'keys-only' | 'over' = 'drawing';
  private standing: Standing = { screen: 'ours', keysOff: null };
  private turns: Promise<unknown> = Promise.resolve();
  private nextTurn: { redraws: boolean } | null = null;
  private onTurn = (): void => {};
  private lookoutTimer: NodeJS.Timeout | undefined;
  private hasHeardWish = false;

  constructor(
    private readonly context: Context,
    private readonly hub: Hub,
    private readonly company: Company | undefined,
  ) {
    this.occupant = new Occupant(context, this.keyboard);
    const { layout } = context.settings;
    const surface: Surface = {
      leave: () => void this.inTurn(() => this.leave()).then(() => this.tellClosed()),
      redraw: () => this.requestTurn(true),
      copy(text) {
        stderr.write(`\x1b]52;c;${Buffer.from(text).toString('base64')}\x07`);
        return "sent to the terminal's clipboard";
      },
    };
    this.viewer = new Viewer(
      hub,
      surface,
      { ...firstView(layout), stage: layout === 'fullscreen' ? hub.tap.id : null },
      'control',
    );
  }

  async start(): Promise<void> {
    const begin = (): void => {
      this.hub.on('refresh', () => this.requestTurn(true));
      this.company?.on('changed', () => this.requestTurn(false));
      process.on('SIGWINCH', () => {
        this.requestTurn(true);
        setTimeout(() => this.requestTurn(false), RESIZE_MILLISECONDS + 10);
      });
      onSuspend(
        (stop) => this.inTurn(() => this.giveBack().then(stop)),
        () => {
          this.lookout.forget();
          this.requestTurn(true);
        },
      );
      this.requestTurn(true);
    };
    const { settings, pipe, terminals } = this.context;
    if (this.wantsFullscreen && terminals.output)
      this.occupant.expectFullscreen(this.lookout.assess(null).screen === 'ours');
    if (settings.layout === 'fullscreen') begin();
    else setTimeout(begin, pipe.startedAt + FIRST_TURN_MILLISECONDS - now());
  }

  async end({ mayWait, isLast, stop }: Parameters<Display['end']>[0]): Promise<boolean> {
    const { seat } = this.company ?? {};
    let isOurs = false;
    await this.inTurn(async () => {
      isOurs = this.takeSeat() && isLast && !seat?.isClosed;
    });
    if (isOurs && mayWait && this.wantsFullscreen) await Promise.race([this.leftFullscreen(), stop]);
    // Without keys, fullscreen cannot wait to be read.
    const showsFrame =
      isOurs && this.life === 'drawing' && !(this.wantsFullscreen && this.keyboard.isListening);
    const patience = { pipes: this.context.pipes, stop, waitsForStragglers: showsFrame };
    if (this.occupant.screen?.layout === 'fullscreen' && !showsFrame) await this.inTurn(() => this.leave());
    const isWelcome = await awaitLastWord({ ...patience, ownMode: this.keyboard.ownMode });
    await this.inTurn(async () => {
      const hasFrame =
        showsFrame && this.life === 'drawing' && isWelcome && platform.isForeground() !== false;
      if (this.life === 'drawing')
        this.life = isLast && mayWait && this.context.settings.web ? 'keys-only' : 'over';
      this.occupant.vacate(!isWelcome);
      this.occupant.flush(hasFrame ? finalFrame(this.viewer, this.context.settings.colour) : '');
      this.tellFootprint();
    });
    if (isOurs) this.tellClosed();
    // The next tap may only draw once our panel is gone.
    if (!isLast && seat?.isDrawer)
      void this.close()
        .then(() => stderr.drained())
        .then(() => seat.resign());
    else if (!isLast) seat?.resign();
    const note = this.occupant.mutedNote;
    if (note && isWelcome) this.context.messages.tell(note);
    return isWelcome;
  }

  async close(): Promise<void> {
    await this.inTurn(() => this.leave());
  }

  private act(input: Input): void {
    const top = this.occupant.screen?.top ?? 0;
    if (this.life === 'drawing')
      this.viewer.input(input.type === 'key' ? input : { ...input, y: input.y - top });
    else if (input.type === 'key' && input.key === 'q') this.hub.requestQuit();
    this.requestTurn(true);
  }

  private get wantsFullscreen(): boolean {
    return layoutOf(this.viewer.view) === 'fullscreen';
  }

  /** Fullscreen stays until its user leaves it, provided that there is a way to. */
  private leftFullscreen(): Promise<void> {
    return new Promise((resolve) => {
      this.onTurn = () => {
        if (this.life !== 'drawing' || !this.wantsFullscreen || !this.keyboard.isListening) resolve();
      };
      this.requestTurn(true);
    });
  }

  /** Changes to the terminal happen one after another. A fault in one ends the view, and nothing else. */
  private inTurn(work: () => Promise<unknown>): Promise<unknown> {
    this.turns = this.turns.then(work).catch(async (error) => {
      const wasAlive = this.life !== 'over';
      await this.leave().catch(() => {});
      if (wasAlive)
        this.context.messages.say(`the terminal view failed, the data flows on: ${causeOf(error)}`);
    });
    return this.turns;
  }

  private requestTurn(redraws: boolean): void {
    if (this.nextTurn) {
      this.nextTurn.redraws ||= redraws;
      return;
    }
    const turn = { redraws };
    this.nextTurn = turn;
    void this.inTurn(() => {
      this.nextTurn = null;
      return this.turn(turn.redraws).then(() => this.tellFootprint());
    }).then(() => this.onTurn());
  }

  private async turn(redraws: boolean): Promise<void> {
    clearTimeout(this.lookoutTimer);
    if (this.life !== 'over')
      this.lookoutTimer = setTimeout(
        () => this.requestTurn(false),
        LOOKOUT_MILLISECONDS[this.hub.isIdle ? 'idle' : 'busy'],
      );
    if (this.life === 'over' || !this.takeSeat()) return;
    const keysOff = this.settleKeyboard();
    this.viewer.isAttended = keysOff === null || !this.hasBegun || isPasswordMode(this.lookout.mode);
    if (this.life !== 'drawing') return;
    const { occupant, standing } = this;
    if (standing.screen === 'lost' || standing.screen === 'background') {
      occupant.expectFullscreen(false);
      occupant.vacate(standing.screen === 'lost');
      return occupant.flush();
    }
    // While the terminal is frozen, frames are skipped. Otherwise the last write is done within moments.
    if (stderr.isBusy) await Promise.race([stderr.drained(), sleep(20)]);
    if (stderr.isBusy) return;
    // Fullscreen would leave a prompt little room, and before the first byte one may yet come.
    const { hasBegun } = this;
    const isFullscreen = this.wantsFullscreen && standing.screen === 'ours' && hasBegun;
    const before = occupant.screen;
    const screen = await occupant.occupy(isFullscreen ? 'fullscreen' : 'compact');
    if (hasBegun) occupant.expectFullscreen(false);
    if (!screen) return occupant.flush();
    const typed = this.typing.isTyping ? 'typed text is dropped, until Esc or a pause' : null;
    const state = { keysOff: keysOff ?? typed, isFinal: false, hasPixels: occupant.pixels.layer !== null };
    if (redraws || screen !== before) occupant.show(this.viewer.frame(screen.size, state, screen.layout));
    if (isFullscreen)
      void occupant.pixels.ask(screen.terminal).then((isNew) => isNew && this.requestTurn(true));
  }

  /** False while another tap has the terminal. */
  private takeSeat(): boolean {
    if (!this.company) return true;
    const { seat } = this.company;
    const leftovers = seat.isDrawer ? seat.takeLeftovers() : undefined;
    if (leftovers) {
      this.occupant.tidyAfter(leftovers);
      this.lookout.forget();
    }
    const isOurs = seat.isDrawer && !(seat.isClosed && this.life === 'drawing');
    const isCovered = seat.drawer?.footprint.screen === 'fullscreen';
    if (!isOurs) this.viewer.isAttended = false;
    if (!isOurs) this.occupant.expectFullscreen(isCovered);
    const wisher = this.hasHeardWish ? undefined : seat.fullscreenWisher;
    if (wisher) this.viewer.view = { ...firstView('fullscreen'), stage: String(wisher.pid) };
    this.hasHeardWish ||= wisher !== undefined;
    return isOurs;
  }

  private tellFootprint(): void {
    this.company?.seat.tell({
      footprint: { screen: this.occupant.screen?.layout ?? null, keyboard: this.keyboard.state },
    });
  }

  /** The other taps then print their summaries, below the last frame. */
  private tellClosed(): void {
    void stderr.drained().then(() => this.company?.seat.tell({ hasClosedView: true }));
  }

  private get hasBegun(): boolean {
    const { pipe } = this.context;
    if (pipe.ring.at(Position.Read) > 0 || pipe.outcome) return true;
    return this.hub.stages
      .map((stage) => stage.status())
      .some(({ bytes, bufferShare }) => bytes > 0 || bufferShare > 0);
  }

  /** Takes the keyboard or lets go of it. Returns why keys are off, or null. */
  private settleKeyboard(): string | null {
    const { keyboard, lookout } = this;
    this.standing = lookout.assess(keyboard.ownMode, this.hub.isIdle);
    if (libcFailure) this.context.messages.sayLibcFailed(libcFailure);
    const objection = (): string | null => {
      if (!this.context.settings.readsKeys) return '--no-keys';
      if (this.context.terminals.input) return 'the terminal is the input';
      if (this.company?.seat.forbidsKeys) return 'another tap leaves the keyboard alone';
      if (keyboard.hasTypeAhead) return 'typed text is waiting for the shell';
      return (
        this.standing.keysOff ?? (this.hasBegun ? null : 'until the first byte, in case of a password prompt')
      );
    };
    if (objection() !== null) {
      keyboard.pause();
    } else if (lookout.mode && (!keyboard.isListening || lookout.mode.saved !== keyboard.ownMode?.saved)) {
      keyboard.take(lookout.mode);
      if (keyboard.isListening) lookout.mode = keyboard.ownMode;
      else lookout.forget();
    }
    return objection() ?? (keyboard.isListening ? null : 'another program has the keyboard');
  }

  private async giveBack(): Promise<void> {
    this.occupant.expectFullscreen(false);
    this.occupant.vacate();
    this.occupant.flush();
    await this.keyboard.release();
    this.tellFootprint();
    this.lookout.forget();
  }

  private async leave(): Promise<void> {
    this.life = 'over';
    this.viewer.close();
    await this.giveBack();
  }
}
