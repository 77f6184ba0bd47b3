// Trails the writer through the stream, on the main thread. It reads everything while it keeps up, and
// skips ahead when it does not, so it cannot slow the pipe unless `--check` asks for that.

import type { FormatChoice } from '../../shared/formats/dialect.ts';
import { clamp } from '../../shared/units.ts';
import { REACH } from '../kernel/layout.ts';
import { type Counts, HEAD_SIZE, type StreamWindow } from '../pipe/stream-window.ts';
import { now } from '../system/clock.ts';
import { Detector } from './detector.ts';
import type { KeepOptions } from './keeper.ts';
import { MAX_SAMPLE } from './sample.ts';
import { SamplerBudget } from './sampler-budget.ts';
import { Scan } from './scan.ts';

/** Further behind than this, the records on screen would be stale. */
const MAX_LAG = 16 * 1048576;
/** Further behind than this, a fixed sample rate passes over what it does not keep. */
const HURRY_LAG = 2 * 1048576;
/** Room is given back to the pump in such steps, since waking it costs as much as checking a slice. */
const RELEASE_SIZE = 524288;
/** How many of the newest bytes are read after a gap. */
const PEEK_SIZE = { least: 16384, most: 2 * REACH };

export interface SamplerOptions extends KeepOptions {
  format: FormatChoice;
  check: boolean;
  trace: object | null;
}

export class Sampler {
  scan: Scan | null = null;
  /** Set while others read behind the writer too, and want the whole window. */
  isSearched = false;
  readonly budget = new SamplerBudget();
  private readonly detector: Detector;
  private checksAll = false;
  private released = 0;
  private peekSize = PEEK_SIZE.least;

  constructor(
    private readonly window: StreamWindow,
    private readonly options: SamplerOptions,
  ) {
    this.detector = new Detector(window.head, options.format);
    this.checkAll(false);
  }

  /** With `--check`, or while this is set, the pipe waits for the sampler instead of leaving it behind. */
  checkAll(isAsked: boolean): void {
    const checksAll = isAsked || this.options.check;
    if (checksAll === this.checksAll) return;
    this.checksAll = checksAll;
    this.window.retainFrom(this, checksAll ? this.window.written : null);
  }

  /** Catches up for a frame, so that a slow stream's newest record is in it. */
  peek(): void {
    if (!this.budget.isBehind && this.window.counts().bytes > this.budget.seenBytes) this.work();
  }

  /** Does one turn of work, and returns how many milliseconds to rest; 0 if there is more to do at once. */
  work(): number {
    const { budget, window } = this;
    const counts = window.counts();
    budget.observe(counts.bytes);
    const isThorough = this.checksAll || (this.options.sampleRate ?? 1) > 1;
    budget.isBehind =
      !isThorough && (budget.isBehind || counts.bytes - (this.scan?.reader.offset ?? 0) > MAX_LAG);
    const { work, rest } = budget.turn(isThorough, this.scan?.hasGaps ?? false);
    const deadline = now() + work;
    const hasCaughtUp = this.advance(counts, false, deadline);
    window.keepNewestOnly(budget.isBehind && this.peekSize === PEEK_SIZE.least && !this.isSearched);
    return !hasCaughtUp && (!budget.isBehind || budget.isStill) ? 0 : rest;
  }

  /** Reads what is left. Unless `isWhole`, the stream was cut off, and its last record is not at fault for that. */
  finish(isWhole: boolean): void {
    const counts = this.window.counts();
    this.budget.observe(counts.bytes);
    this.advance(counts, true, Number.POSITIVE_INFINITY);
    const { scan } = this;
    if (!scan) return;
    for (let tries = 0; tries < 3 && !scan.hasPlace && this.peekSize < PEEK_SIZE.most * 2; tries++)
      this.skipAhead(scan, counts);
    const lastKept = scan.keeper.history.samples.at(-1);
    if (!scan.hasPlace && lastKept?.line !== counts.lines) this.keepEnd(scan, counts);
    if (isWhole) scan.finish();
    else scan.finishEarly();
  }

  /** True once it has caught up. */
  private advance(counts: Counts, hasEnded: boolean, deadline: number): boolean {
    const scan = this.scanFor(counts, hasEnded);
    if (!scan) return true;
    const { reader } = scan;
    scan.keeper.rate.plan(this.recordsIn(counts.bytes - reader.offset, scan, counts), now());

    // UTF-16 leaves half a code unit unread until its other half arrives.
    const upTo = counts.bytes - (scan.dialect.encoding.startsWith('utf-16') ? counts.bytes % 2 : 0);
    while (reader.offset < upTo) {
      const lag = upTo - reader.offset;
      const isOwed = this.checksAll || reader.offset < HEAD_SIZE - MAX_SAMPLE / 2;
      const wantsNewestOnly = this.budget.isBehind || (hasEnded && scan.hasGaps);
      const isStale = lag > (wantsNewestOnly ? this.peekSize : MAX_LAG);
      const hurries = !isOwed && lag > HURRY_LAG && this.options.sampleRate !== null && !hasEnded;
      const limit = reader.offset < HEAD_SIZE ? Math.min(upTo, HEAD_SIZE) : upTo;
      if (!scan.hasPlace || (isStale && !isOwed) || !scan.step(limit, hurries)) {
        this.skipAhead(scan, hasEnded ? counts : this.window.counts());
        if (this.checksAll) this.window.retainFrom(this, counts.bytes);
        return true;
      }
      if (
        this.checksAll &&
        (reader.offset >= upTo || Math.abs(reader.offset - this.released) >= RELEASE_SIZE)
      ) {
        this.released = reader.offset;
        this.window.retainFrom(this, reader.offset);
      }
      if (now() > deadline) return false;
    }
    return true;
  }

  private scanFor(counts: Counts, hasEnded: boolean): Scan | null {
    if (counts.bytes === 0 && !hasEnded) return null;
    const known = this.detector.dialect;
    let restarts = this.detector.update(counts.bytes, hasEnded);
    let dialect = this.detector.dialect;
    if (!dialect) return null;
    if (this.scan && dialect !== known && !restarts) this.scan.dialect = dialect;
    // Progress bars can pass for lines that end in CR, until the first LF.
    if (
      !restarts &&
      this.scan?.dialect.lineEnd === '\r' &&
      !dialect.csv &&
      !counts.endsInCr &&
      counts.bytes > HEAD_SIZE / 16 &&
      !this.options.check &&
      this.options.trace === null
    ) {
      dialect = { ...dialect, lineEnd: '\n' };
      restarts = true;
    }
    if (restarts) this.scan = new Scan(dialect, this.window, this.options);
    return this.scan;
  }

  private recordsIn(bytes: number, scan: Scan, counts: Counts): number {
    if (scan.dialect.format === 'binary') return bytes / 16;
    const perByte =
      scan.listed > 100 ? scan.listed / scan.checkedBytes : Math.max(counts.lines / counts.bytes, 0.01);
    return Math.ceil(bytes * (perByte || 0));
  }

  private skipAhead(scan: Scan, counts: Counts): void {
    const from = Math.max(
      counts.bytes - this.peekSize,
      scan.hasPlace ? scan.reader.offset : 0,
      this.window.oldest,
    );
    const before = scan.listed;
    scan.jump(from, counts.bytes, counts.endedLines + 1);
    // The pump has overwritten those bytes, which says nothing of how many are needed.
    if (!scan.hasPlace && this.window.oldest > from) return;
    const found = scan.listed - before;
    if (found === 0) scan.hasPlace = false;
    this.peekSize = clamp(
      found === 0 ? this.peekSize * 8 : found > 16 ? this.peekSize / 2 : this.peekSize,
      PEEK_SIZE.least,
      PEEK_SIZE.most,
    );
  }

  private keepEnd(scan: Scan, { bytes, lines }: Counts): void {
    const end = Buffer.alloc(Math.min(bytes - (bytes % 2), 4096));
    const from = bytes - (bytes % 2) - end.length;
    if (end.length > 0 && this.window.copy(from, from + end.length, end, 0))
      scan.keepFragment(end, from, lines);
  }
}
