// Trails the writer through the stream, on the main thread. It reads everything while it keeps up, and
// skips ahead when it does not, so it cannot slow the pipe unless `--check` asks for that.

import { canBeMalformed, type FormatChoice, unitSize } from '../../../shared/formats/dialect.ts';
import { clamp } from '../../../shared/units.ts';
import { REACH } from '../../kernel/layout.ts';
import { type Counts, HEAD_SIZE, type StreamWindow } from '../../pipe/stream-window.ts';
import { now } from '../../system/clock.ts';
import { Detector } from '../reading/detector.ts';
import { MAX_SAMPLE } from '../reading/sample.ts';
import type { KeepOptions } from './keeper.ts';
import { MODES, type Mode, SamplerBudget } from './sampler-budget.ts';
import { Scan } from './scan.ts';

/** So much of a stream that can be malformed is read as if somebody looked, for its diagnosis. */
const OPENING = 8 * 1048576;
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
  /** Whether its records are on a screen, or will be in a report or a page. */
  isWatched = true;
  /** How often it has started over, in another dialect. */
  starts = 0;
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

  /** Once it is, the dialect stays. */
  get isSettled(): boolean {
    return this.detector.isFinal;
  }

  /** Catches up for a frame, so that a slow stream's newest record is in it. */
  peek(): void {
    if (this.mode !== MODES.newestOnly && this.window.counts().bytes > this.budget.seenBytes) this.work();
  }

  /** Does one turn of work, and returns how many milliseconds to rest; 0 if there is more to do at once. */
  work(): number {
    const counts = this.observe();
    const { mode } = this;
    const hasCaughtUp = this.advance(this.scanFor(counts, false), counts, mode, now() + mode.work);
    this.window.keepNewestOnly(
      mode === MODES.newestOnly && this.peekSize === PEEK_SIZE.least && !this.isSearched,
    );
    return this.budget.restAfter(mode, hasCaughtUp);
  }

  /** Reads what is left. Unless `isWhole`, the stream was cut off, and its last record is not at fault for that. */
  finish(isWhole: boolean): void {
    const counts = this.observe();
    const scan = this.scanFor(counts, true);
    if (!scan) return;
    // With a gap behind it, the counts cannot become exact any more.
    const mode = this.checksAll ? MODES.checkAll : scan.hasGaps ? MODES.newestOnly : this.mode;
    this.advance(scan, counts, mode === MODES.fixedRate ? MODES.keepUp : mode, Number.POSITIVE_INFINITY);
    for (let tries = 0; tries < 3 && !scan.hasPlace && this.peekSize < PEEK_SIZE.most * 2; tries++)
      this.skipAhead(scan, counts);
    const lastKept = scan.keeper.history.samples.at(-1);
    if (!scan.hasPlace && lastKept?.line !== counts.lines) this.keepEnd(scan, counts);
    if (isWhole) scan.finish();
    else scan.finishEarly();
  }

  private get mode(): Mode {
    const { scan, budget } = this;
    if (this.checksAll) return MODES.checkAll;
    if ((this.options.sampleRate ?? 1) > 1) return MODES.fixedRate;
    const isOpening =
      !scan || !this.isSettled || (canBeMalformed(scan.dialect) && budget.seenBytes < OPENING);
    return this.isWatched || isOpening ? budget.mode : MODES.unwatched;
  }

  private observe(): Counts {
    const counts = this.window.counts();
    this.budget.observe(counts.bytes, counts.bytes - (this.scan?.reader.offset ?? 0));
    return counts;
  }

  /** True once it has caught up. */
  private advance(scan: Scan | null, counts: Counts, mode: Mode, deadline: number): boolean {
    if (!scan) return true;
    const { reader } = scan;
    scan.keeper.rate.plan(this.recordsIn(counts.bytes - reader.offset, scan, counts), now());
    // UTF-16 leaves half a code unit unread until its other half arrives.
    const upTo = counts.bytes - (counts.bytes % unitSize(scan.dialect));
    // The first megabyte is always checked. Other text has nothing to check, only records to show.
    const owed = this.isWatched || canBeMalformed(scan.dialect) ? HEAD_SIZE - MAX_SAMPLE / 2 : MAX_SAMPLE;
    while (reader.offset < upTo) {
      const lag = upTo - reader.offset;
      const isStale = reader.offset >= owed && lag > Math.max(mode.mostLag, this.peekSize);
      const limit = reader.offset < HEAD_SIZE ? Math.min(upTo, HEAD_SIZE) : upTo;
      if (!scan.hasPlace || isStale || !scan.step(limit, mode === MODES.fixedRate && lag > HURRY_LAG)) {
        this.skipAhead(scan, this.window.counts());
        this.release(counts.bytes, true);
        return true;
      }
      this.release(reader.offset, reader.offset >= upTo);
      if (now() > deadline) return false;
    }
    return true;
  }

  private release(offset: number, isDue: boolean): void {
    if (!this.checksAll || !(isDue || Math.abs(offset - this.released) >= RELEASE_SIZE)) return;
    this.released = offset;
    this.window.retainFrom(this, offset);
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
    if (restarts) [this.scan, this.starts] = [new Scan(dialect, this.window, this.options), this.starts + 1];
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
