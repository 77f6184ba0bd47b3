// How much of the main thread the sampler may take, given how fast the stream is and who is looking.
import { now } from '../../system/clock.ts';

/** What a turn does. It works for so many milliseconds, then rests, and skips ahead once it is `mostLag` bytes behind. */
export interface Mode {
  work: number;
  rest: number;
  mostLag: number;
}

const MB = 1048576;

export const MODES = {
  /** Under `--check` nothing is skipped, and the pump waits. */
  checkAll: { work: 12, rest: 1, mostLag: Number.POSITIVE_INFINITY },
  /** `-n` asks for evenly spread records. To keep up, the lines between them may pass unchecked. */
  fixedRate: { work: 12, rest: 1, mostLag: 16 * MB },
  /** Further behind than this, the records on screen would be stale. */
  keepUp: { work: 5, rest: 20, mostLag: 16 * MB },
  /** The stream is too fast, so only its last records are read. */
  newestOnly: { work: 5, rest: 50, mostLag: 0 },
  /** Nobody is looking. A slow stream is still read whole, and of any other a few records now and then. */
  unwatched: { work: 5, rest: 250, mostLag: MB / 4 },
} satisfies Record<string, Mode>;

const STILL_MILLISECONDS = 100;
const QUIET_MILLISECONDS = 1000;
/** A stream has to be slower than this, for this long, before it is worth trying to read all of it again. */
const CATCHABLE = { bytesPerMillisecond: 150_000, milliseconds: 200 };

export class SamplerBudget {
  /** How much had been written at the last look. */
  seenBytes = 0;
  private isBehind = false;
  private seenAt = now();
  private grewAt = now();
  private wasFastAt = 0;

  /** Notes how far the stream has come, and how far that is ahead of the sampler. */
  observe(bytes: number, lag: number): void {
    const time = now();
    const elapsed = time - this.seenAt;
    if (bytes > this.seenBytes) this.grewAt = time;
    if (bytes - this.seenBytes > elapsed * CATCHABLE.bytesPerMillisecond) this.wasFastAt = time;
    const isCalm = time - this.wasFastAt >= CATCHABLE.milliseconds;
    this.isBehind = (this.isBehind && !isCalm) || lag > MODES.keepUp.mostLag;
    [this.seenBytes, this.seenAt] = [bytes, time];
  }

  /** For a stream that somebody looks at. */
  get mode(): Mode {
    return this.isBehind ? MODES.newestOnly : MODES.keepUp;
  }

  /** Milliseconds. While nothing flows, catching up takes no time from the pipe, and a rest lasts until bytes move. */
  restAfter(mode: Mode, hasCaughtUp: boolean): number {
    const stillFor = now() - this.grewAt;
    if (!hasCaughtUp && (mode !== MODES.newestOnly || stillFor > STILL_MILLISECONDS)) return 0;
    return stillFor > QUIET_MILLISECONDS ? Number.POSITIVE_INFINITY : mode.rest;
  }
}
