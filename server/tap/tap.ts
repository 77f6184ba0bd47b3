// One tap: it copies from one descriptor to another, and closes both. A process may have several.
import type { Command, Ending } from '../../shared/status.ts';
import { type Messages, summaryOf } from '../cli/messages.ts';
import type { Settings } from '../cli/settings.ts';
import { Pipe } from '../pipe/pipe.ts';
import type { Outcome } from '../pipe/pump-messages.ts';
import type { PumpThread } from '../pipe/pump-thread.ts';
import type { GateState } from '../records/record-gate.ts';
import { now } from '../system/clock.ts';
import { attempt, causeOf } from '../system/errors.ts';
import { type Interruption, isIgnored } from '../system/signals.ts';
import { release } from '../system/stdio.ts';

export interface Descriptors {
  input: number;
  output: number;
}

export interface TapEnd {
  ending: Ending;
  /** The last record ends where its producer ended it. */
  isWhole: boolean;
  time: number;
}

export class Tap {
  readonly pipe: Pipe<Command, GateState>;
  private hasFailed = false;

  constructor(
    readonly id: string,
    private readonly descriptors: Descriptors,
    readonly settings: Settings,
    thread: PumpThread,
    private readonly messages: Messages,
  ) {
    const { files, format, rateLimit, isWatched, buffer } = settings;
    const plan = {
      ...descriptors,
      files,
      endsLinesInNul: format.nul,
      gateOptions: format,
      rateLimit,
      isWatched,
    };
    this.pipe = new Pipe(thread, plan, buffer);
    this.pipe.on('warning', ({ text }) => messages.print(text));
    this.pipe.on('libc-failed', ({ cause }) => messages.printLibcFailure(cause));
    this.pipe.on('input-failed', ({ cause }) => this.fail(cause));
  }

  /** Every way in which the copying can end is named here. */
  async copy(interruption: Interruption): Promise<TapEnd> {
    const { pipe } = this;
    const outcome = await Promise.race([pipe.run(), interruption.arrived]);
    pipe.stop();
    const time = now();
    if (outcome) this.close(outcome);
    // Ctrl-C ends the producer too. If that was the reason for the end of input, our own signal is next in line.
    await new Promise(setImmediate);
    if (!outcome || interruption.signal) return { ending: 'signal', isWhole: false, time };
    const isWhole = outcome.ended === 'eof';
    return { ending: isWhole && this.hasFailed ? 'error' : outcome.ended, isWhole, time };
  }

  summary({ time }: TapEnd): string {
    return summaryOf(this.pipe.window.counts(), (time - this.pipe.startedAt) / 1000);
  }

  /** The consumer sees the end of input, and the producer a closed pipe, while the views stay up. */
  private close(outcome: Outcome): void {
    if (outcome.ended === 'error') this.fail(outcome.cause);
    if (outcome.ended === 'consumer-closed' && isIgnored('SIGPIPE'))
      this.fail('cannot write the output: broken pipe');
    attempt(() => release(this.descriptors.input));
    try {
      release(this.descriptors.output);
    } catch (error) {
      if (outcome.ended === 'eof') this.fail(`cannot write the output: ${causeOf(error)}`);
    }
  }

  private fail(cause: string): void {
    this.hasFailed = true;
    this.messages.print(cause);
  }
}
