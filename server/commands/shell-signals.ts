// What a signal does while the shell runs. Each command gets it once.
import { now } from '../system/clock.ts';
import type { Interruption } from '../system/signals.ts';
import { type Children, endChildren } from './end-children.ts';
import { SignalWitness } from './signal-witness.ts';

/** How long the commands get before they are killed. After one Ctrl-C there is no limit, as in the shell. */
const GRACE_MILLISECONDS = { signal: 3000, secondKey: 500 };
/** A later Ctrl-C is a first one again: a program such as psql takes many in its stride. */
const SECOND_KEY_MILLISECONDS = 30_000;
const HINT_MILLISECONDS = 1500;

export interface Commands {
  running(): Children;
  /** Whether a pager has the terminal, and so Ctrl-C is its own to act on. */
  hasPager(): boolean;
  hurry(): void;
  explainWait(): void;
}

export class ShellSignals {
  /** The signal that is ending the run, if there is one. */
  signal: NodeJS.Signals | null = null;
  /** Settles once a signal has ended or killed every command. */
  readonly cleanedUp: Promise<void>;
  private readonly witness: SignalWitness;
  private hint: NodeJS.Timeout | undefined;
  private keyAt = Number.NEGATIVE_INFINITY;
  private cleanUp = (_ending: Promise<void>): void => {};
  private deciding: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly interruption: Interruption,
    private readonly commands: Commands,
    folder: string,
  ) {
    this.cleanedUp = new Promise((resolve) => {
      this.cleanUp = resolve;
    });
    this.witness = new SignalWitness(folder);
    this.witness.start();
    interruption.intercept = (signal) => this.hear(signal);
  }

  /** To be called once the shell has exited. From then on a signal is ours alone. */
  async finish(): Promise<void> {
    this.interruption.intercept = null;
    await this.deciding;
    clearTimeout(this.hint);
    if (this.interruption.signal) await this.cleanedUp;
    this.witness.stop();
  }

  private hear(signal: NodeJS.Signals): void {
    const isForPager = signal === 'SIGINT' && this.commands.hasPager();
    if (!isForPager) this.signal ??= signal;
    this.commands.hurry();
    this.deciding = this.witness.hadSignal().then((wentToAll) => {
      const isKey = wentToAll && (signal === 'SIGINT' || signal === 'SIGQUIT');
      if (this.interruption.signal || (isKey && isForPager)) return;
      const isSecond = now() - this.keyAt < SECOND_KEY_MILLISECONDS;
      this.keyAt = now();
      clearTimeout(this.hint);
      if (isKey && !isSecond) {
        this.hint = setTimeout(() => this.commands.explainWait(), HINT_MILLISECONDS);
        return;
      }
      this.signal ??= signal;
      this.interruption.interrupt(signal);
      const grace = GRACE_MILLISECONDS[isKey ? 'secondKey' : 'signal'];
      this.cleanUp(endChildren(() => this.commands.running(), wentToAll ? null : signal, grace));
    });
  }
}
