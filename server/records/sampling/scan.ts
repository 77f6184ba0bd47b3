// One pass over a stream in one dialect: its counts, its findings and its fields.
import { isAscii } from 'node:buffer';
import { DETECTION_SIZE } from '../../../shared/formats/detect.ts';
import { type Dialect, formatHasFields, isLineFramed } from '../../../shared/formats/dialect.ts';
import { guessEncoding } from '../../../shared/formats/encoding.ts';
import type { KeptAs, Place, Sample } from '../../../shared/status.ts';
import { MAX_SPANS, News, Verdict } from '../../kernel/layout.ts';
import { EvenSampler } from '../fields/even-sample.ts';
import { FieldCounter, followKeys } from '../fields/field-counter.ts';
import { HexRowReader, type Reader } from '../reading/hex-row-reader.ts';
import { RecordReader } from '../reading/record-reader.ts';
import { isMalformed, isPreamble, MAX_SAMPLE, sampleFrom, sampleOf } from '../reading/sample.ts';
import { noSpan, type RecordSpan, type Tally } from '../reading/spans.ts';
import type { ByteSource } from '../reading/walker-buffer.ts';
import { Keeper, type KeepOptions } from './keeper.ts';
import { faultSample, textSample } from './shown-part.ts';
import { Warnings } from './warnings.ts';

export const MAX_FINDINGS = 100;

/** After a gap in CSV, a row may begin inside a quoted cell. So many good rows show that it did not. */
const ROWS_TO_TRUST = 2;
/** Masking tells where a command's values come from by the same records in two stages. */
const OPENING_RECORDS = 40;
/** This much is always checked. */
const FIRST_MEGABYTE = 1048576;

export interface Finding {
  line: number;
  offset: number;
  reason: string;
  at: Place;
}

export class Scan {
  readonly keeper: Keeper;
  readonly findings: Finding[] = [];
  /** Null for binary data. */
  readonly warnings: Warnings | null;
  /** Null for a format that has none, and where nothing could show them. */
  readonly fields: FieldCounter | null;
  readonly even: EvenSampler;
  readonly reader: Reader;
  records = 0;
  /** What a view could list: the records, or the elements inside them. */
  listed = 0;
  malformed = 0;
  checkedBytes: number;
  hasGaps = false;
  /** False from a gap until the start of a record has been found again. */
  hasPlace = true;

  private readonly recordReader: RecordReader | null;
  private readonly alwaysKept: number;
  private lastElement = -1;
  /** A good record that starts after this needs no special care. */
  private usualAfter = Number.POSITIVE_INFINITY;
  private rowsToTrust = 0;
  private hasJumped = false;

  constructor(
    public dialect: Dialect,
    source: ByteSource,
    options: KeepOptions,
  ) {
    this.recordReader = dialect.format === 'binary' ? null : new RecordReader(dialect, source);
    this.reader = this.recordReader ?? new HexRowReader(source);
    this.warnings = this.recordReader && new Warnings(this.recordReader);
    this.keeper = new Keeper(options, (span, keptAs, follows) => this.sample(span, keptAs, follows));
    const countsFields = formatHasFields(dialect) && options.showsFields !== false;
    this.fields = this.recordReader && countsFields ? new FieldCounter(dialect, this.recordReader) : null;
    if (dialect.json && !countsFields) followKeys(this.recordReader?.walker);
    this.alwaysKept = options.masking ? OPENING_RECORDS : 1;
    this.even = new EvenSampler(options.memoryShare);
    this.checkedBytes = dialect.bom;
  }

  /** A value that is broken before it has ended. After a gap, the fault may only be a wrong start. */
  get openFault(): RecordSpan | null {
    return this.hasPlace && !this.hasJumped ? (this.recordReader?.openFault() ?? null) : null;
  }

  /** What follows the history on a screen: the newest record, and one that has only begun. */
  tail(): Sample[] {
    const { latest, previous, history } = this.keeper;
    const open = this.openFault ?? this.unlistedOpen();
    const newest = [latest, open && { ...this.sample(open, 'sample', previous), isOpen: true }];
    const keptUpTo = history.samples.at(-1)?.offset ?? -1;
    return newest.filter((sample): sample is Sample => sample !== null && sample.offset > keptUpTo);
  }

  /** Whether every record so far is in the history. */
  get keepsAll(): boolean {
    return !this.hasGaps && this.keeper.keepsAll;
  }

  /** One in how many of the latest records was kept. */
  sampling(): number {
    return this.keeper.sampling(this.hasGaps, this.listed / this.checkedBytes);
  }

  /** Reads one slice. In a hurry it passes unchecked over lines that are not sampled. False if the window has moved on. */
  step(upTo: number, hurries: boolean): boolean {
    const from = this.reader.offset;
    if (!this.reader.load(upTo)) return false;
    if (hurries && from >= FIRST_MEGABYTE && this.skim()) this.markGap(this.reader.offset - from);
    else this.checkedBytes += this.reader.offset - from;
    this.walk();
    return true;
  }

  /** Leaves a gap, and reads the records between two offsets. `line` is the line at the second. */
  jump(from: number, to: number, line: number): void {
    this.finishEarly();
    const open = this.unlistedOpen();
    // Only a long record is worth keeping in part: it may be all that there is to see.
    if (open && (this.listed === 0 || open.end - open.start >= MAX_SAMPLE)) {
      this.keeper.history.add({
        ...this.sample(open, this.listed === 0 ? 'pinned' : 'sample', this.keeper.previous),
        size: null,
      });
    }
    this.markGap(from - this.reader.offset);
    this.hasJumped = true;
    this.hasPlace = this.reader.jump(from, to, line);
    if (!this.hasPlace) return;
    this.rowsToTrust = this.dialect.csv ? ROWS_TO_TRUST : 0;
    this.usualAfter = Number.POSITIVE_INFINITY;
    this.keeper.rate.resumeAt(this.reader.line);
    this.checkedBytes += this.reader.pending().length;
    this.walk();
  }

  /** Where the rest of the open record will not be seen. A fault that it already has still counts. */
  finishEarly(): void {
    const { openFault } = this;
    if (!openFault) return;
    this.visit(openFault);
    this.keeper.keepCandidates();
    this.hasPlace = false;
  }

  finish(): void {
    if (this.hasPlace) this.warnings?.finish();
    if (this.hasPlace) this.reader.finish(this.visit);
    this.keeper.keepCandidates();
    const { latest, history } = this.keeper;
    if (latest) history.add({ ...latest, keptAs: 'pinned' });
    this.hasPlace = false;
  }

  /** Stands in for a last record whose start is no longer in the window. */
  keepFragment(bytes: Buffer, offset: number, line: number): void {
    const span = { ...noSpan(), start: offset, end: offset + bytes.length, line };
    this.keeper.history.add({ ...sampleOf(span, bytes, this.dialect, 'pinned', null), size: null });
  }

  private unlistedOpen(): RecordSpan | null {
    const open = this.hasPlace ? this.reader.open() : null;
    return open && open.start > this.lastElement ? open : null;
  }

  private markGap(bytes: number): void {
    this.warnings?.forgetBytes();
    this.hasGaps = true;
    if (this.fields) this.fields.isSampled = true;
    this.even.passOver((Math.max(0, bytes) * this.listed) / this.checkedBytes || 0);
    this.keeper.previous = null;
  }

  private skim(): boolean {
    const { reader, keeper } = this;
    if (
      !isLineFramed(this.dialect) ||
      this.dialect.encoding !== 'utf-8' ||
      reader.pendingLines() >= keeper.rate.toSkip
    )
      return false;
    const line = reader.line;
    reader.skim(null);
    keeper.rate.resumeAt(reader.line);
    return reader.line > line;
  }

  private walk(): void {
    if (
      this.dialect.encodingIs === 'open' &&
      this.reader.offset > DETECTION_SIZE &&
      !isAscii(this.reader.pending())
    ) {
      this.dialect = { ...this.dialect, ...guessEncoding(this.reader.pending(), true) };
    }
    this.warnings?.examineBytes(this.dialect);
    this.hasPlace = this.reader.walk(this.visit, this.fields?.isNarrowed ? undefined : this.tally);
    this.keeper.keepCandidates();
  }

  /** A fast stream's records are nearly all only counted, and many at a time. */
  private readonly tally: Tally = {
    most: (start) =>
      start > this.usualAfter
        ? Math.min(this.keeper.rate.toSkip, this.fields ? this.even.toSkip : MAX_SPANS)
        : 0,
    headerLength: () => this.warnings?.headerLength ?? Number.POSITIVE_INFINITY,
    add: (count, lastStart) => {
      this.records += count;
      this.listed += count;
      this.even.toSkip -= count;
      this.keeper.passOver(count, lastStart);
    },
  };

  /** Most of the others take the short way, which has to stay small enough for V8 to inline. */
  private readonly visit = (span: RecordSpan): boolean => {
    const isUsual = span.verdict === Verdict.Good && span.detail === 0 && span.start > this.usualAfter;
    if (!isUsual) return this.visitUnusual(span);
    if (this.warnings?.mayBeHeader(span)) this.warnings.examineRow(span, this.dialect);
    this.records++;
    this.listed++;
    this.keeper.offer(span, false, this.countFields(span));
    return true;
  };

  private visitUnusual(span: RecordSpan): boolean {
    const { dialect } = this;
    const isBlank = span.verdict === Verdict.Blank;
    if (isBlank && dialect.format !== 'text') return true;
    const isBad = span.verdict > Verdict.Blank;
    if (this.rowsToTrust > 0) {
      this.rowsToTrust = isBad ? ROWS_TO_TRUST : this.rowsToTrust - 1;
      if (isBad) return true;
    }
    if (isBad && this.hasJumped && this.isBetweenElements(span)) return false;
    const isHeader = span.line === dialect.csv?.headerLine;
    if (dialect.csv && (isHeader || !isPreamble(span, dialect))) this.warnings?.examineRow(span, dialect);
    // The header has a place of its own, pinned above the rows.
    if (isHeader) return true;
    if (isPreamble(span, dialect)) this.keeper.pin(span);
    else if (isBlank) this.keeper.offer(span, false, News.None);
    else this.list(span, isBad);
    return true;
  }

  private list(span: RecordSpan, isBad: boolean): void {
    const { keeper } = this;
    const news = isBad ? News.None : this.countFields(span);
    if (span.verdict === Verdict.Element) this.lastElement = span.start;
    else this.count(span, isBad);
    this.usualAfter =
      this.rowsToTrust > 0 || this.listed + 1 < this.alwaysKept ? Number.POSITIVE_INFINITY : span.start;
    // Its elements stand for it.
    if (span.start < this.lastElement && !isBad) return;
    this.listed++;
    const isFinding = isBad && this.findings.length < MAX_FINDINGS;
    if (isFinding) this.addFinding(span);
    if (isFinding || this.listed <= this.alwaysKept) {
      keeper.rate.keepsNext();
      keeper.pin(span);
    } else {
      keeper.offer(span, isBad, news);
    }
  }

  private countFields(span: RecordSpan): News {
    if (!this.fields) return News.None;
    if (span.start >= this.lastElement && --this.even.toSkip < 0)
      this.even.add(this.sample(span, 'sample', null));
    return this.fields.newsOf(span);
  }

  private count(span: RecordSpan, isBad: boolean): void {
    this.records++;
    if (isBad) this.malformed++;
    if (span.detail > 0 && !isBad && this.dialect.json) this.warnings?.examineValue(span);
  }

  private addFinding(span: RecordSpan): void {
    const { reason = '', place } = this.sample(span, 'pinned', null).fault ?? {};
    if (place) this.findings.push({ line: span.line, offset: span.start, reason, at: place });
  }

  /** After a gap the walker may have taken an inner list for the top-level array, and then finds false faults there. */
  private isBetweenElements({ verdict, faultAt, start }: RecordSpan): boolean {
    return this.dialect.json?.layout === 'array' && (faultAt === start || verdict === Verdict.ArrayOpen);
  }

  private sample(span: RecordSpan, keptAs: KeptAs, follows: number | null): Sample {
    const { recordReader, dialect } = this;
    if (recordReader && isMalformed(span, dialect))
      return faultSample(recordReader, span, dialect, keptAs, follows, this.lastElement);
    if (recordReader && dialect.format === 'text')
      return textSample(recordReader, span, dialect, keptAs, follows);
    return sampleFrom(this.reader, span, dialect, keptAs, follows);
  }
}
