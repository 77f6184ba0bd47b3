// What a signal does while the shell runs. Each command gets it once.
import type { Context } from '../cli/context.ts';
import { now } from '../system/clock.ts';
import type { Interruption } from '../system/signals.ts';
import type { Command } from './command.ts';
import { type Children, endChildren } from './end-children.ts';
import type { PipelineRun } from './pipeline-run.ts';
import type { ShellProcess } from './shell-process.ts';
import { SignalWitness } from './signal-witness.ts';

/** How long the commands get before they are killed. After one Ctrl-C there is no limit, as in the shell. */
const GRACE_MILLISECONDS = { signal: 3000, secondKey: 500 };
/** A later Ctrl-C is a first one again: a program such as psql takes many in its stride, and so may a script. */
const SECOND_KEY_MILLISECONDS = 30_000;
const HINT_MILLISECONDS = 1500;

export class ShellSignals {
  /** Settles once a signal has ended or killed every command. */
  readonly cleanedUp: Promise<void>;
  /** The signal that ends the run once the shell has exited. */
  private signal: NodeJS.Signals | null = null;
  private readonly witness: SignalWitness;
  private hint: NodeJS.Timeout | undefined;
  private key = { at: Number.NEGATIVE_INFINITY, runs: [] as PipelineRun[] };
  private cleanUp = (_ending: Promise<void>): void => {};
  private deciding: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly interruption: Interruption,
    private readonly shell: ShellProcess,
    private readonly runs: () => PipelineRun[],
    private readonly context: Context,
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
    const { interruption, signal } = this;
    interruption.intercept = null;
    await this.deciding;
    clearTimeout(this.hint);
    if (interruption.signal) await this.cleanedUp;
    this.witness.stop();
    // A script that has taken Ctrl-C and ended in its own way has not been interrupted.
    if (signal && (!this.context.settings.script || this.shell.exit?.signal)) interruption.interrupt(signal);
  }

  private get living(): Command[] {
    return this.runs().flatMap(({ commands }) => commands.filter(({ hasExited }) => !hasExited));
  }

  private children(): Children {
    return {
      pids: [...(this.shell.exit ? [] : [this.shell]), ...this.living].flatMap(({ pid }) => pid ?? []),
      pipeNames: this.runs().flatMap(({ commands }) => commands.flatMap(({ pipeNames }) => pipeNames)),
    };
  }

  private hear(signal: NodeJS.Signals): void {
    const isForPager = signal === 'SIGINT' && this.living.some(({ isPager }) => isPager);
    if (!isForPager) this.signal ??= signal;
    for (const run of this.runs()) {
      run.isInterrupted ||= !isForPager;
      for (const command of run.commands) command.hurry();
    }
    this.deciding = this.witness.hadSignal().then((wentToAll) => {
      const isKey = wentToAll && (signal === 'SIGINT' || signal === 'SIGQUIT');
      if (this.interruption.signal || (isKey && isForPager)) return;
      clearTimeout(this.hint);
      if (isKey && !this.isSecondKey()) {
        this.hint = setTimeout(() => this.explainWait(), HINT_MILLISECONDS);
        return;
      }
      this.signal ??= signal;
      this.interruption.interrupt(signal);
      const grace = GRACE_MILLISECONDS[isKey ? 'secondKey' : 'signal'];
      this.cleanUp(endChildren(() => this.children(), wentToAll ? null : signal, grace));
    });
  }

  /** A script that has gone on to another pipeline has got over the first. */
  private isSecondKey(): boolean {
    const [before, runs] = [this.key, this.runs()];
    this.key = { at: now(), runs };
    const sinceBefore = now() - before.at;
    const hasGoneOn = sinceBefore > HINT_MILLISECONDS && runs.some((run) => !before.runs.includes(run));
    return sinceBefore < SECOND_KEY_MILLISECONDS && !hasGoneOn;
  }

  private explainWait(): void {
    const names = this.living.filter(({ isHurried }) => isHurried).map(({ text }) => text.name);
    if (this.context.terminals.error && names.length > 0)
      this.context.messages.print(
        `${names.join(', ')} ${names.length > 1 ? 'are' : 'is'} still running; Ctrl-C again kills what is left`,
      );
  }
}
