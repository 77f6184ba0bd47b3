// One filter's search through a stream: from the oldest byte that is at hand, and on as more arrive.
import type { Filter } from '../../../shared/filters/filter.ts';
import type { Dialect } from '../../../shared/formats/dialect.ts';
import type { SearchState } from '../../../shared/status.ts';
import { REACH, Verdict } from '../../kernel/layout.ts';
import type { StreamWindow } from '../../pipe/stream-window.ts';
import { now } from '../../system/clock.ts';
import { HexRowReader, type Reader } from '../reading/hex-row-reader.ts';
import type { InputFiles } from '../reading/input-files.ts';
import { endedLinesAt } from '../reading/line-numbers.ts';
import { RecordReader } from '../reading/record-reader.ts';
import { isPreamble, needleOf, sampleFrom } from '../reading/sample.ts';
import { SpanText } from '../reading/span-text.ts';
import type { RecordSpan, Tally } from '../reading/spans.ts';
import { SLICE } from '../reading/walker-buffer.ts';
import { History } from '../sampling/history.ts';
import { setUpPretest } from './pretest.ts';

/** After a gap, so many records may only look malformed for a wrong start. */
const RECORDS_TO_TRUST = 2;

export class Search {
  private readonly reader: Reader;
  private readonly files: InputFiles | null;
  private readonly matches = new History();
  private readonly text = new SpanText();
  private readonly tally: Tally | undefined;
  private readonly needle: Buffer | null;
  /** How much had been written when it began. */
  private readonly begunAt: number;
  /** Where the stretch without a gap starts that it is reading. */
  private from = 0;
  private goal = 0;
  private count = 0;
  private hasPlace = true;
  private isCaughtUp = false;
  private hasGaps = false;
  private isShallow = false;
  private toTrust = 0;
  private lastElement = -1;
  private deadline = 0;
  private steps = 0;

  constructor(
    private readonly filter: Filter,
    private readonly dialect: Dialect,
    private readonly window: StreamWindow,
    inputs: InputFiles | null,
    /** A trace keeps only its first match. It tests each record whole, and a header too, which may have been a row. */
    private readonly isTrace: boolean = false,
  ) {
    const files = inputs?.match(window) ? inputs : null;
    const copy: StreamWindow['copy'] = (...range) => files?.copy(...range) || window.copy(...range);
    this.files = files;
    this.reader =
      dialect.format === 'binary' ? new HexRowReader({ copy }) : new RecordReader(dialect, { copy });
    this.tally =
      this.reader instanceof RecordReader ? setUpPretest(this.reader, filter, () => true) : undefined;
    this.needle = needleOf(filter, dialect);
    this.begunAt = window.written;
  }

  /** Up to here the stream's bytes are no longer needed. */
  get offset(): number {
    return this.reader.offset;
  }

  get state(): SearchState {
    const { from, goal, count, hasGaps, isShallow, reader } = this;
    const searched = this.hasPlace ? Math.max(0, reader.offset - from) : 0;
    const share = this.isCaughtUp ? null : Math.min(0.999, searched / (goal - from) || 0);
    return {
      matches: this.matches.samples,
      count,
      share,
      searched,
      isFromStart: from === 0,
      hasGaps,
      isShallow,
    };
  }

  /** Reads up to `goal`, and the files to their end. `isEnd` says that the stream ends there. True once it has. */
  work(goal: number, isEnd: boolean, deadline: number): boolean {
    const { reader, visit } = this;
    this.goal = Math.max(goal, this.files?.size ?? 0);
    this.deadline = deadline;
    this.isCaughtUp = false;
    for (let before = -1; before !== reader.offset || !this.hasPlace; ) {
      if (!this.hasPlace && !this.findPlace(goal)) break;
      const isWalked = reader.walk(visit, this.tally);
      if (now() > deadline) return false;
      // The reader stops where it has lost its way, as at the end of a list that it had jumped into.
      if (!isWalked) break;
      before = reader.offset;
      this.hasPlace = reader.load(this.goal);
      if (this.hasPlace && this.needle) reader.skim(this.needle);
    }
    if (isEnd && this.hasPlace && !reader.finish(visit) && now() > deadline) return false;
    this.isCaughtUp = true;
    return true;
  }

  /** The oldest bytes are the next to go, so it starts some way after them, and further once it has been overtaken. */
  private findPlace(goal: number): boolean {
    const { window, reader, dialect } = this;
    const margin = window.hasInputEnded ? 0 : this.from === 0 ? 4 * SLICE : (goal - window.oldest) / 2;
    this.from = Math.max(reader.offset, Math.floor(window.oldest + margin), 1);
    this.hasGaps ||= this.from > this.begunAt;
    this.toTrust = dialect.json?.layout === 'lines' ? 0 : RECORDS_TO_TRUST;
    return [SLICE, 2 * REACH].some((size) => {
      const to = Math.min(goal, this.from + size);
      const ended = to > this.from ? endedLinesAt(window, to, dialect) : null;
      this.hasPlace = ended !== null && reader.jump(this.from, to, ended + 1);
      return this.hasPlace;
    });
  }

  private readonly visit = (span: RecordSpan): boolean => {
    const { dialect, filter, reader } = this;
    const isBad = span.verdict > Verdict.Blank;
    if (span.verdict === Verdict.Element) this.lastElement = span.start;
    const isRecord =
      (span.verdict !== Verdict.Blank || dialect.format === 'text') && !isPreamble(span, dialect);
    const isListed =
      span.start >= this.lastElement &&
      !(this.toTrust-- > 0 && isBad) &&
      (isRecord || (this.isTrace && span.end > span.start));
    if (!isListed) return true;
    const text = this.text.of(span, reader, dialect);
    const isCut = text.length > filter.reach && !this.isTrace;
    this.isShallow ||= isCut || span.end - span.start > REACH;
    const isMatch = filter.test(isCut ? text.slice(0, filter.reach) : text, dialect, isRecord && !isBad);
    if (isMatch && (this.count++ === 0 || !this.isTrace))
      this.matches.add(sampleFrom(reader, span, dialect, 'match', null));
    // Reading the clock costs as much as a quick test does.
    this.steps += 16 * (text.length / filter.reach) + 0.01;
    if (this.steps < 1) return true;
    this.steps = 0;
    return now() <= this.deadline;
  };
}
