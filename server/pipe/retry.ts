// When to try a non-blocking descriptor again. Only on Linux, and with libc, does `poll` tell for certain.
import { now } from '../system/clock.ts';
import type { Wait } from '../system/libc.ts';
import type { IoChoice } from './io-choice.ts';
import type { WaitSet } from './scheduler.ts';

/** No timer is shorter than a millisecond, which would be the time for every 64 KB of a fast stream. */
const MILLISECONDS = { turn: 0.3, longest: 16 };

export class Retry {
  private since: number | null = null;

  reset(): void {
    this.since = null;
  }

  /** Always false, as for any step that has to wait. */
  later(io: IoChoice, wait: Wait, waiting: WaitSet): false {
    this.since ??= now();
    const waited = now() - this.since;
    if (io.forPipes) waiting.descriptors.push(wait);
    else waiting.atMost(waited < MILLISECONDS.turn ? 0 : Math.min(MILLISECONDS.longest, waited / 4));
    return false;
  }
}
