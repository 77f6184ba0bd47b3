// Trails the writer through the ring, on the main thread. It reads everything while it keeps up, and
// skips ahead when it does not, so it cannot slow the pipe unless `--check` asks for that.
import type { FormatChoice } from '../../shared/formats/dialect.ts';
import { clamp } from '../../shared/units.ts';
import { now } from '../clock.ts';
import { REACH } from '../kernel/layout.ts';
import { type Counts, readCounts } from '../pipe/counts.ts';
import { HEAD_SIZE, Position, type Ring, Word } from '../pipe/ring.ts';
import { Detector } from './detector.ts';
import type { Pattern } from './pattern.ts';
import { MAX_SAMPLE } from './sample.ts';
import { Survey } from './survey.ts';

/** Milliseconds of work, then of rest. A search or a check earns more of the main thread. */
const PACE = {
  glancing: { work: 5, rest: 50 },

  easy: { work: 5, rest: 20 },
  thorough: { work: 12, rest: 1 },
};
const IDLE_MILLISECONDS = 100;
/** Further behind than this, the records on screen would be stale. */
const MAX_LAG = 16 * 1048576;
/** Once outrun, it only glances at the newest records until the stream is slower than this. */
const CATCHABLE_BYTES_PER_MILLISECOND = 80_000;
/** Further behind than this, a search passes over what it does not need. */
const HURRY_LAG = 2 * 1048576;
const WINDOW = { least: 16384, most: 2 * REACH };

export interface AnalystOptions {
  format: FormatChoice;
  sampleRate: number | null;
  check: boolean;
}

export class Analyst {
  survey: Survey | null = null;
  searchHasGaps = false;
  /** How much had been written when the analyst last looked. */
  seenBytes = 0;
  private readonly detector: Detector;
  private patterns: Pattern[] = [];
  private window = WINDOW.least;
  private lastTime = now();
  private lastGrowth = 0;
  private isOutrun = false;

  constructor(
    private readonly ring: Ring,
    private readonly options: AnalystOptions,
  ) {
    this.detector = new Detector(ring.head, options.format);
  }

  /** From now on, keeps every record that matches one of these. */
  watchFor(patterns: Pattern[]): void {
    if (patterns.some(({ source }) => !this.patterns.some((known) => known.source === source)))
      this.searchHasGaps = false;
    this.patterns = patterns;
  }

  /** Catches up for a frame, so that a slow stream's newest record is in it. */
  peek(): void {
    if (!this.isOutrun && readCounts(this.ring).bytes > this.seenBytes) this.work();
  }

  /** Does one turn of work, and returns how many milliseconds to rest; 0 if there is more to do at once. */
  work(): number {
    const counts = readCounts(this.ring);
    const { check, sampleRate } = this.options;
    if (counts.bytes > this.seenBytes) this.lastGrowth = now();
    const isThorough = check || this.patterns.length > 0 || (sampleRate ?? 1) > 1;
    const quiet = now() - this.lastGrowth;
    const isFast = counts.bytes - this.seenBytes > (now() - this.lastTime) * CATCHABLE_BYTES_PER_MILLISECOND;
    this.isOutrun &&= isFast && !isThorough;
    const pace = isThorough && quiet < 1000 ? PACE.thorough : this.isOutrun ? PACE.glancing : PACE.easy;
    const deadline = now() + pace.work;
    const isBehind = !this.advance(counts, false, deadline);
    this.ring.set(Word.Glancing, Number(this.isOutrun && !isThorough && this.window === WINDOW.least));
    if (!isBehind && !isFast && !this.isOutrun)
      this.survey?.fields.catchUp(this.survey.dialect, () => now() < deadline);
    if (quiet > 1000 && !isBehind) return IDLE_MILLISECONDS;
    return isThorough && isBehind ? 0 : pace.rest;
  }

  /** Reads what is left. Unless `isWhole`, the stream was cut off, and its last record is not to blame for that. */
  finish(isWhole: boolean): void {
    const counts = readCounts(this.ring);
    this.advance(counts, true, Number.POSITIVE_INFINITY);
    const { survey } = this;
    if (!survey) return;
    for (let tries = 0; tries < 3 && !survey.hasPlace && this.window < WINDOW.most * 2; tries++)
      this.skipAhead(survey, counts);
    const lastKept = survey.history.samples.at(-1);
    if (!survey.hasPlace && lastKept?.line !== counts.lines) this.keepEnd(survey, counts);
    if (isWhole) survey.finish();
  }

  /** True once it has caught up. */
  private advance(counts: Counts, hasEnded: boolean, deadline: number): boolean {
    this.seenBytes = counts.bytes;
    const survey = this.surveyFor(counts, hasEnded);
    if (!survey) return true;
    const { reader } = survey;
    const time = now();
    survey.fields.earn(time - this.lastTime);
    survey.patterns = this.patterns;
    survey.stride.plan(this.recordsIn(counts.bytes - reader.offset, survey, counts), time);
    this.lastTime = time;

    // UTF-16 leaves half a code unit unread until its other half arrives.
    const upTo = counts.bytes - (survey.dialect.encoding.startsWith('utf-16') ? counts.bytes % 2 : 0);
    while (reader.offset < upTo) {
      const lag = upTo - reader.offset;
      const isOwed = this.options.check || reader.offset < HEAD_SIZE - MAX_SAMPLE / 2;
      const isGlancing = this.isOutrun || (hasEnded && survey.hasGaps && this.patterns.length === 0);
      const isStale = lag > (isGlancing ? this.window : MAX_LAG);
      const hurries =
        !isOwed &&
        lag > HURRY_LAG &&
        (this.patterns.length > 0 || this.options.sampleRate !== null) &&
        !hasEnded;
      const limit = reader.offset < HEAD_SIZE ? Math.min(upTo, HEAD_SIZE) : upTo;
      if (!survey.hasPlace || (isStale && !isOwed) || !survey.step(limit, hurries)) {
        this.skipAhead(survey, hasEnded ? counts : readCounts(this.ring));
        return true;
      }
      if (this.options.check) this.retainFrom(reader.offset);
      if (now() > deadline) return false;
    }
    return true;
  }

  private surveyFor(counts: Counts, hasEnded: boolean): Survey | null {
    if (counts.bytes === 0 && !hasEnded) return null;
    const known = this.detector.dialect;
    let restarts = this.detector.update(counts.bytes, hasEnded);
    let dialect = this.detector.dialect;
    if (!dialect) return null;
    if (this.survey && dialect !== known && !restarts) this.survey.dialect = dialect;
    // Progress bars can pass for lines that end in CR, until the first LF.
    if (
      !restarts &&
      this.survey?.dialect.lineEnd === '\r' &&
      !counts.endsInCr &&
      counts.bytes > HEAD_SIZE / 16 &&
      !this.options.check
    ) {
      dialect = { ...dialect, lineEnd: '\n' };
      restarts = true;
    }
    if (restarts) this.survey = new Survey(dialect, this.ring, this.options.sampleRate);
    return this.survey;
  }

  private recordsIn(bytes: number, survey: Survey, counts: Counts): number {
    if (survey.dialect.format === 'binary') return bytes / 16;
    const perByte =
      survey.records > 100
        ? survey.records / survey.checkedBytes
        : Math.max(counts.lines / counts.bytes, 0.01);
    return Math.ceil(bytes * (perByte || 0));
  }

  private skipAhead(survey: Survey, counts: Counts): void {
    this.isOutrun = true;
    if (this.patterns.length > 0) this.searchHasGaps = true;
    const from = Math.max(
      counts.bytes - this.window,
      survey.hasPlace ? survey.reader.offset : 0,
      this.ring.oldest,
    );
    const before = survey.records;
    survey.jump(from, counts.bytes, counts.endedLines + 1);
    this.seenBytes = counts.bytes;
    // The pump has overwritten the window, which says nothing of its size.
    if (!survey.hasPlace && this.ring.oldest > from) return;
    const found = survey.records - before;
    if (found === 0) survey.hasPlace = false;
    this.window = clamp(
      found === 0 ? this.window * 8 : found > 16 ? this.window / 2 : this.window,
      WINDOW.least,
      WINDOW.most,
    );
  }

  private keepEnd(survey: Survey, { bytes, lines }: Counts): void {
    const end = Buffer.alloc(Math.min(bytes - (bytes % 2), 4096));
    const from = bytes - (bytes % 2) - end.length;
    if (end.length > 0 && this.ring.copy(from, from + end.length, end, 0))
      survey.keepFragment(end, from, lines);
  }

  private retainFrom(offset: number): void {
    this.ring.moveTo(Position.Retained, offset);
    this.ring.signal(Word.PumpBell);
    if (this.ring.get(Word.ReadAhead) > 0) this.ring.signal(Word.HelperBell);
  }
}
