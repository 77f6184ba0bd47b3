// Trails the writer through the ring, on the main thread. It reads everything while it keeps up, and
// skips ahead when it does not, so it cannot slow the pipe unless `--check` asks for that.

import type { FormatChoice } from '../../shared/formats/dialect.ts';
import { clamp } from '../../shared/units.ts';
import { now } from '../clock.ts';
import { REACH } from '../kernel/layout.ts';
import { type Counts, readCounts } from '../pipe/counts.ts';
import { HEAD_SIZE, Position, type Ring, Word } from '../pipe/ring.ts';
import { Detector } from './detector.ts';
import { Pace } from './pace.ts';
import type { Pattern } from './pattern.ts';
import { MAX_SAMPLE } from './sample.ts';
import { Survey } from './survey.ts';

/** Further behind than this, the records on screen would be stale. */
const MAX_LAG = 16 * 1048576;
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
  readonly pace = new Pace();
  private readonly detector: Detector;
  private patterns: Pattern[] = [];
  private checksAll = false;
  private window = WINDOW.least;

  constructor(
    private readonly ring: Ring,
    private readonly options: AnalystOptions,
  ) {
    this.detector = new Detector(ring.head, options.format);
    this.insist(false);
  }

  /** With `--check`, or while this is set, the pipe waits for the analyst instead of leaving it behind. */
  insist(isAsked: boolean): void {
    const checksAll = isAsked || this.options.check;
    if (checksAll === this.checksAll) return;
    this.checksAll = checksAll;
    this.ring.retainFrom(checksAll ? this.ring.at(Position.Written) : -1);
  }

  /** From now on, keeps every record that matches one of these. */
  watchFor(patterns: Pattern[]): void {
    if (patterns.some(({ source }) => !this.patterns.some((known) => known.source === source)))
      this.searchHasGaps = false;
    this.patterns = patterns;
  }

  /** Catches up for a frame, so that a slow stream's newest record is in it. */
  peek(): void {
    if (!this.pace.isOutrun && readCounts(this.ring).bytes > this.pace.seenBytes) this.work();
  }

  /** Does one turn of work, and returns how many milliseconds to rest; 0 if there is more to do at once. */
  work(): number {
    const { pace, ring } = this;
    const counts = readCounts(ring);
    const elapsed = pace.observe(counts.bytes);
    const isThorough = this.checksAll || this.patterns.length > 0 || (this.options.sampleRate ?? 1) > 1;
    pace.isOutrun =
      !isThorough && (pace.isOutrun || counts.bytes - (this.survey?.reader.offset ?? 0) > MAX_LAG);
    const { work, rest } = pace.turn(isThorough, this.survey?.hasGaps ?? false);
    const deadline = now() + work;
    const hasCaughtUp = this.advance(counts, false, deadline);
    ring.set(Word.Glancing, Number(pace.isOutrun && this.window === WINDOW.least));
    const { survey } = this;
    survey?.fields.earn(elapsed);
    if (hasCaughtUp && pace.isCalm) survey?.fields.catchUp(survey.dialect, () => now() < deadline);
    return !hasCaughtUp && (isThorough || pace.isStill) ? 0 : rest;
  }

  /** Reads what is left. Unless `isWhole`, the stream was cut off, and its last record is not to blame for that. */
  finish(isWhole: boolean): void {
    const counts = readCounts(this.ring);
    this.pace.observe(counts.bytes);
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
    const survey = this.surveyFor(counts, hasEnded);
    if (!survey) return true;
    const { reader } = survey;
    survey.patterns = this.patterns;
    survey.stride.plan(this.recordsIn(counts.bytes - reader.offset, survey, counts), now());

    // UTF-16 leaves half a code unit unread until its other half arrives.
    const upTo = counts.bytes - (survey.dialect.encoding.startsWith('utf-16') ? counts.bytes % 2 : 0);
    while (reader.offset < upTo) {
      const lag = upTo - reader.offset;
      const isOwed = this.checksAll || reader.offset < HEAD_SIZE - MAX_SAMPLE / 2;
      const isGlancing = this.pace.isOutrun || (hasEnded && survey.hasGaps && this.patterns.length === 0);
      const isStale = lag > (isGlancing ? this.window : MAX_LAG);
      const hurries =
        !isOwed &&
        lag > HURRY_LAG &&
        (this.patterns.length > 0 || this.options.sampleRate !== null) &&
        !hasEnded;
      const limit = reader.offset < HEAD_SIZE ? Math.min(upTo, HEAD_SIZE) : upTo;
      if (!survey.hasPlace || (isStale && !isOwed) || !survey.step(limit, hurries)) {
        this.skipAhead(survey, hasEnded ? counts : readCounts(this.ring));
        if (this.checksAll) this.ring.retainFrom(counts.bytes);
        return true;
      }
      if (this.checksAll) this.ring.retainFrom(reader.offset);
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
      !dialect.csv &&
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
    if (this.patterns.length > 0) this.searchHasGaps = true;
    const from = Math.max(
      counts.bytes - this.window,
      survey.hasPlace ? survey.reader.offset : 0,
      this.ring.oldest,
    );
    const before = survey.records;
    survey.jump(from, counts.bytes, counts.endedLines + 1);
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
}
