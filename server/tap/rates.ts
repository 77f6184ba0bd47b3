// Rates and shares of waiting, from readings taken every half second.
import type { Waiting } from '../../shared/status.ts';
import { clamp } from '../../shared/units.ts';
import type { Waits } from '../pipe/stream-window.ts';

export const BUCKET_MILLISECONDS = 500;
/** Enough for a chart 250 columns wide. */
const MAX_BUCKETS = 250;
const RECENT_BUCKETS = 4;
/** A rate is taken over at least so many buckets, and looks back no further than the second for a burst. */
const RATE_BUCKETS = { least: 4, most: 30 };
const ETA_BUCKETS = 20;
const STALL_MILLISECONDS = 1000;

export interface Reading {
  time: number;
  bytes: number;
  lines: number;
  waits: Waits;
}

function perSecond(from: Reading, to: Reading, key: 'bytes' | 'lines'): number {
  return to.time > from.time ? Math.max(0, ((to[key] - from[key]) * 1000) / (to.time - from.time)) : 0;
}

export class Rates {
  private readonly readings: Reading[];

  constructor(private readonly first: Reading) {
    this.readings = [first];
  }

  /** Closes a bucket if one is due, or a part of one at the end. */
  record(reading: Reading, isLast: boolean = false): void {
    const elapsed = reading.time - this.back(0).time;
    if (elapsed <= (isLast ? 0 : BUCKET_MILLISECONDS * 0.9)) return;
    // A sliver of a bucket would give a wild rate, so it joins the one before.
    if (elapsed < BUCKET_MILLISECONDS / 5 && this.readings.length > 1) this.readings.pop();
    this.readings.push(reading);
    if (this.readings.length > MAX_BUCKETS + 1) this.readings.shift();
  }

  /**
   * From one bucket in which bytes moved to another, so that bursts give their mean. It is 0 once the
   * silence is longer than those between them. Before the first bucket, and at the end, it is the whole stream's.
   */
  rate(now: Reading, key: 'bytes' | 'lines', hasEnded: boolean): number {
    if (hasEnded || this.readings.length < 2) return perSecond(this.first, now, key);
    const ages = Array.from({ length: RATE_BUCKETS.most }, (_, age) => age);
    const moved = ages.filter((age) => this.back(age).bytes > this.back(age + 1).bytes);
    const [last] = moved;
    if (last === undefined) return 0;
    const first = moved.find((age) => age >= last + RATE_BUCKETS.least) ?? (moved.at(-1) as number);
    const pauses = moved
      .slice(1)
      .flatMap((age, index) => (age <= first ? age - (moved[index] as number) : []));
    if (last > Math.max(1, ...pauses)) return 0;
    return first > last
      ? perSecond(this.back(first), this.back(last), key)
      : perSecond(this.back(last + 1), this.back(0), key);
  }

  history(): number[] {
    return this.readings
      .slice(1)
      .map((reading, index) => Math.round(perSecond(this.readings[index] as Reading, reading, 'bytes')));
  }

  secondsFor(amount: number, key: 'bytes' | 'lines', now: Reading): number | null {
    const rate = perSecond(this.back(ETA_BUCKETS), now, key);
    return rate > 0 ? Math.max(0, amount / rate) : null;
  }

  waiting(now: Reading, hasLimit: boolean, hasEnded: boolean): Waiting {
    const then = hasEnded ? this.first : this.back(RECENT_BUCKETS);
    const share = (side: 'producer' | 'consumer'): number =>
      clamp((now.waits[side] - then.waits[side]) / (now.time - then.time) || 0, 0, 1);
    const [producer, consumer] = [share('producer'), share('consumer')];
    const { side, sideMilliseconds } = now.waits;
    const stall =
      side && sideMilliseconds >= STALL_MILLISECONDS
        ? ({ side, seconds: sideMilliseconds / 1000 } as const)
        : null;
    return { producer, consumer, stall, limited: hasLimit && producer + consumer < 0.5 };
  }

  private back(buckets: number): Reading {
    return this.readings[Math.max(0, this.readings.length - 1 - buckets)] as Reading;
  }
}
