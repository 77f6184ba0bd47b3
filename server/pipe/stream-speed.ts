// Judges how fast a stream is, and whether its consumer holds it up.
import { now } from '../system/clock.ts';
import { readWaits } from './phase.ts';
import type { Ring } from './ring.ts';

/** A stream is judged anew after this many bytes, if it is fast, or else after this long. */
export const JUDGED_AFTER = { bytes: 2 * 1048576, milliseconds: 100 };
/** In bytes a millisecond. The gap keeps a stream from changing back and forth. */
const FAST = { from: 100_000, downTo: 40_000 };
const BUSY = { from: 4000, downTo: 2000 };
const SLOW_CONSUMER_SHARE = 0.6;

export class StreamSpeed {
  isFast = false;
  /** It is fast enough for its pieces to be worth gathering. */
  isBusy = false;
  /** Reading ahead only pays while this is set: on a fast stream it takes the bytes out of the CPU's cache. */
  hasSlowConsumer = false;
  private since = { time: now(), written: 0, waited: 0 };

  constructor(private readonly ring: Ring) {}

  judge(): void {
    const { ring, since } = this;
    const time = now();
    const written = ring.written;
    const [elapsed, bytes] = [time - since.time, written - since.written];
    const isFast = bytes > elapsed * (this.isFast ? FAST.downTo : FAST.from);
    if (bytes < JUDGED_AFTER.bytes && elapsed < JUDGED_AFTER.milliseconds) return;
    const waited = readWaits(ring).consumer;
    this.isFast = isFast;
    this.isBusy = bytes > elapsed * (this.isBusy ? BUSY.downTo : BUSY.from);
    this.hasSlowConsumer = !isFast && waited - since.waited > SLOW_CONSUMER_SHARE * elapsed;
    this.since = { time, written, waited };
  }
}
