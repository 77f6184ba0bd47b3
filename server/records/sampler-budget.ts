// How much of the main thread the sampler may take, given how fast the stream is.
import { now } from '../system/clock.ts';

/** Milliseconds of work, then of rest. A check earns more, and an idle rest lasts until bytes move. */
const TURNS = {
  idle: { work: 5, rest: Number.POSITIVE_INFINITY },
  newestOnly: { work: 5, rest: 50 },
  easy: { work: 5, rest: 20 },
  thorough: { work: 12, rest: 1 },
};
const STILL_MILLISECONDS = 100;
const QUIET_MILLISECONDS = 1000;
/** A stream has to be slower than this, for this long, before it is worth trying to read all of it again. */
const CATCHABLE = { bytesPerMillisecond: 150_000, milliseconds: 200 };

export class SamplerBudget {
  /** While set, only the newest records are looked at. */
  isBehind = false;
  /** How much had been written at the last look. */
  seenBytes = 0;
  private seenAt = now();
  private grewAt = now();
  private wasFastAt = 0;

  /** Notes how far the stream has come. */
  observe(bytes: number): void {
    const time = now();
    const elapsed = time - this.seenAt;
    if (bytes > this.seenBytes) this.grewAt = time;
    if (bytes - this.seenBytes > elapsed * CATCHABLE.bytesPerMillisecond) this.wasFastAt = time;
    this.isBehind &&= !this.isCalm;
    [this.seenBytes, this.seenAt] = [bytes, time];
  }

  get isCalm(): boolean {
    return now() - this.wasFastAt >= CATCHABLE.milliseconds;
  }

  /** While nothing flows, catching up takes no time from the pipe. */
  get isStill(): boolean {
    return now() - this.grewAt > STILL_MILLISECONDS;
  }

  turn(isThorough: boolean, hasSkipped: boolean): { work: number; rest: number } {
    if (now() - this.grewAt > QUIET_MILLISECONDS) return TURNS.idle;
    if (isThorough) return TURNS.thorough;
    return this.isBehind && hasSkipped ? TURNS.newestOnly : TURNS.easy;
  }
}
