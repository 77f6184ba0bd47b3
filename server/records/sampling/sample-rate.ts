// How many records pass for each one that is kept.

/** A stream this slow, or a burst this short, is kept whole. */
const RECORDS_PER_SECOND = 1000;
const BURST = 5000;

export class SampleRate {
  current: number;
  private allowance: number;
  private lastTime: number | undefined;
  private countdown = 0;

  /** `share` is this tap's part of the usual allowance for a burst. */
  constructor(
    readonly fixed: number | null,
    private readonly share: number,
  ) {
    this.allowance = BURST * share;
    this.current = fixed ?? 1;
  }

  /** Spreads the allowance evenly over the records that are about to be read. */
  plan(records: number, time: number): void {
    const earned = ((time - (this.lastTime ?? time)) / 1000) * RECORDS_PER_SECOND;
    this.lastTime = time;
    if (this.fixed !== null) return;
    this.allowance = Math.min(BURST * this.share, Math.max(0, this.allowance) + earned);
    this.current = records <= this.allowance ? 1 : Math.ceil(records / Math.max(1, this.allowance / 2));
    this.countdown = Math.min(this.countdown, this.current - 1);
  }

  /** After a gap, a fixed rate finds its rhythm again by the line number, and any other starts afresh. */
  resumeAt(line: number): void {
    this.countdown = this.fixed === null ? 0 : (this.fixed - ((line - 1) % this.fixed)) % this.fixed;
  }

  /** How many records will pass before the next is kept. */
  get toSkip(): number {
    return this.countdown;
  }

  skip(records: number): void {
    this.countdown -= records;
  }

  keepsNext(): boolean {
    if (this.countdown-- > 0) return false;
    this.countdown = this.current - 1;
    this.allowance--;
    return true;
  }
}
