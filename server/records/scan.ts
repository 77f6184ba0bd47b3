// One pass over a stream in one dialect: its counts, its findings and the records that are kept.
import { isAscii } from 'node:buffer';
import { DETECTION_SIZE } from '../../shared/formats/detect.ts';
import { type Dialect, isLineFramed } from '../../shared/formats/dialect.ts';
import { guessEncoding } from '../../shared/formats/encoding.ts';
import type { KeptAs, Place, Sample } from '../../shared/status.ts';
import { REACH, Verdict } from '../kernel/layout.ts';
import { FIRST_MEGABYTE, FieldBacklog } from './field-backlog.ts';
import { HexRowReader, type Reader } from './hex-row-reader.ts';
import { History } from './history.ts';
import type { Pattern } from './pattern.ts';
import { RecordReader, type RecordSpan } from './record-reader.ts';
import { isMalformed, isPreamble, MAX_SAMPLE, sampleOf, textOf } from './sample.ts';
import { SampleRate } from './sample-rate.ts';
import { faultSample, textSample } from './shown-part.ts';
import type { ByteSource } from './walker-buffer.ts';
import { Warnings } from './warnings.ts';

export const MAX_FINDINGS = 100;

/** After a gap in CSV, a row may begin inside a quoted cell. So many good rows show that it did not. */
const ROWS_TO_TRUST = 2;
const SAMPLING_WINDOW = 50;

export interface KeepOptions {
  sampleRate: number | null;
  /** The taps of a long pipeline each keep this part of what a single one does. */
  memoryShare: number;
}

export interface Finding {
  line: number;
  offset: number;
  reason: string;
  at: Place;
}

/** A record that may yet be kept, if it turns out to be the last of its kind. */
interface Candidate extends RecordSpan {
  follows: number | null;
}

function noCandidate(): Candidate {
  return { start: -1, end: 0, line: 0, verdict: Verdict.Good, faultAt: 0, detail: 0, follows: null };
}

function remember(candidate: Candidate, span: RecordSpan, follows: number | null): void {
  candidate.start = span.start;
  candidate.end = span.end;
  candidate.line = span.line;
  candidate.verdict = span.verdict;
  candidate.faultAt = span.faultAt;
  candidate.detail = span.detail;
  candidate.follows = follows;
}

function isOnlyNull(text: string): boolean {
  return text.includes('null') && text.replace(/"[^"\\]{0,200}"\s*:|null|[\s,[\]{}]/g, '') === '';
}

export class Scan {
  readonly history: History;
  readonly findings: Finding[] = [];
  /** Null for binary data. */
  readonly warnings: Warnings | null;
  readonly fields: FieldBacklog;
  readonly sampleRate: SampleRate;
  readonly reader: Reader;
  records = 0;
  /** What a view could list: the records, or the elements inside them. */
  listed = 0;
  malformed = 0;
  checkedBytes: number;
  hasGaps = false;
  /** No record that was kept has had a value other than null. */
  hasOnlyNull = true;
  /** Records that match one of these are kept, whatever the sample rate. */
  patterns: Pattern[] = [];

  /** False from a gap until the start of a record has been found again. */
  hasPlace = true;

  private readonly recordReader: RecordReader | null;
  private lastElement = -1;
  /** A good record that starts after this needs no special care. */
  private usualAfter = Number.POSITIVE_INFINITY;
  private latest: Sample | null = null;
  private previous: number | null = -1;
  private rowsToTrust = 0;
  private hasJumped = false;
  private readonly last = noCandidate();
  private readonly lastFault = noCandidate();

  constructor(
    public dialect: Dialect,
    source: ByteSource,
    { sampleRate, memoryShare }: KeepOptions,
  ) {
    this.recordReader = dialect.format === 'binary' ? null : new RecordReader(dialect, source);
    this.reader = this.recordReader ?? new HexRowReader(source);
    this.warnings = this.recordReader && new Warnings(this.recordReader);
    this.sampleRate = new SampleRate(sampleRate, memoryShare);
    this.history = new History(memoryShare);
    this.fields = new FieldBacklog(dialect, source, memoryShare);
    this.checkedBytes = dialect.bom;
  }

  /** A value that is broken before it has ended. After a gap, the fault may only be a wrong start. */
  get openFault(): RecordSpan | null {
    return this.hasPlace && !this.hasJumped ? (this.recordReader?.openFault() ?? null) : null;
  }

  /** What follows the history on a screen: the newest record, and one that has only begun. */
  tail(): Sample[] {
    const open = this.openFault ?? this.unlistedOpen();
    const newest = [this.latest, open && this.sample(open, 'sample', this.previous)];
    const keptUpTo = this.history.samples.at(-1)?.offset ?? -1;
    return newest.filter((sample): sample is Sample => sample !== null && sample.offset > keptUpTo);
  }

  /** Whether every record so far is in the history. */
  get keepsAll(): boolean {
    return !this.hasGaps && this.history.samples.length >= this.listed;
  }

  /** One in how many of the latest records was kept. */
  sampling(): number {
    const recent = this.history.samples.slice(-SAMPLING_WINDOW);
    if (!this.hasGaps && this.sampleRate.fixed !== null) return this.sampleRate.fixed;
    if (recent.every((sample, index) => index === 0 || sample.follows === recent[index - 1]?.offset))
      return 1;
    if (!this.hasGaps && this.sampleRate.current > 1) return this.sampleRate.current;
    const bytesPerSample = ((recent.at(-1)?.offset ?? 0) - (recent[0]?.offset ?? 0)) / (recent.length - 1);
    return Math.max(2, Number(((bytesPerSample * this.listed) / this.checkedBytes).toPrecision(2)));
  }

  /** Reads one slice. In a hurry it passes unchecked over lines that nobody wants. False if the window has moved on. */
  step(upTo: number, hurries: boolean): boolean {
    const from = this.reader.offset;
    if (!this.reader.load(upTo)) return false;
    if (hurries && from >= FIRST_MEGABYTE && this.skim()) this.markGap();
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
      this.history.add({
        ...this.sample(open, this.listed === 0 ? 'pinned' : 'sample', this.previous),
        size: null,
      });
    }
    this.markGap();
    this.hasJumped = true;
    this.hasPlace = this.reader.jump(from, to, line);
    if (!this.hasPlace) return;
    this.rowsToTrust = this.dialect.csv ? ROWS_TO_TRUST : 0;
    this.usualAfter = Number.POSITIVE_INFINITY;
    this.sampleRate.resumeAt(this.reader.line);
    this.checkedBytes += this.reader.pending().length;
    this.walk();
  }

  /** Where the rest of the open record will not be seen. A fault that it already has still counts. */
  finishEarly(): void {
    const { openFault } = this;
    if (!openFault) return;
    this.visit(openFault);
    this.keepCandidates();
    this.hasPlace = false;
  }

  finish(): void {
    if (this.hasPlace) this.warnings?.finish();
    if (this.hasPlace) this.reader.finish(this.visit);
    this.keepCandidates();
    if (this.latest) this.history.add({ ...this.latest, keptAs: 'pinned' });
    this.hasPlace = false;
  }

  /** Stands in for a last record whose start is no longer in the window. */
  keepFragment(bytes: Buffer, offset: number, line: number): void {
    const span = { ...noCandidate(), start: offset, end: offset + bytes.length, line };
    this.history.add({ ...sampleOf(span, bytes, this.dialect, 'pinned', null), size: null });
  }

  private unlistedOpen(): RecordSpan | null {
    const open = this.hasPlace ? this.reader.open() : null;
    return open && open.start > this.lastElement ? open : null;
  }

  private markGap(): void {
    this.warnings?.forgetBytes();
    this.hasGaps = true;
    this.fields.isSampled = true;
    this.previous = null;
  }

  private skim(): boolean {
    const { reader, patterns, sampleRate } = this;
    const needles = patterns.flatMap(({ literal }) => literal ?? []);
    if (!isLineFramed(this.dialect) || this.dialect.encoding !== 'utf-8' || needles.length < patterns.length)
      return false;
    if (needles.length === 0 && reader.pendingLines() >= sampleRate.toSkip) return false;
    const line = reader.line;
    reader.skim(needles);
    sampleRate.resumeAt(reader.line);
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
    this.hasPlace = this.reader.walk(this.visit);
    this.keepCandidates();
  }

  /** Nearly every record takes the short way, which has to stay small enough for V8 to inline. */
  private readonly visit = (span: RecordSpan): boolean => {
    const isUsual = span.verdict === Verdict.Good && span.detail === 0 && span.start > this.usualAfter;
    if (!isUsual) return this.visitUnusual(span);
    if (this.warnings?.mayBeHeader(span)) this.warnings.examineRow(span, this.dialect);
    this.records++;
    this.listed++;
    if (this.fields.applies) this.fields.offer(span, this.reader);
    return this.list(span, false);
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
    if (isPreamble(span, dialect)) return this.pin(span);
    if (isBlank) return this.list(span, false);

    if (span.verdict === Verdict.Element) this.lastElement = span.start;
    else this.count(span, isBad);
    this.usualAfter = this.rowsToTrust > 0 ? Number.POSITIVE_INFINITY : span.start;
    // Its elements stand for it.
    if (span.start < this.lastElement && !isBad) return true;
    this.listed++;
    const isFinding = isBad && this.findings.length < MAX_FINDINGS;
    if (isFinding) this.addFinding(span);
    if (!isFinding && this.listed > 1) return this.list(span, isBad);
    this.sampleRate.keepsNext();
    return this.pin(span);
  }

  private count(span: RecordSpan, isBad: boolean): void {
    this.records++;
    if (isBad) this.malformed++;
    else if (this.fields.applies) this.fields.offer(span, this.reader);
    if (span.detail > 0 && !isBad && this.dialect.json) this.warnings?.examineValue(span);
  }

  private addFinding(span: RecordSpan): void {
    const { reason = '', place } = this.sample(span, 'pinned', null).fault ?? {};
    if (place) this.findings.push({ line: span.line, offset: span.start, reason, at: place });
  }

  private pin(span: RecordSpan): true {
    const follows = this.previous;
    this.previous = span.start;
    return this.keep(span, 'pinned', follows);
  }

  /** Keeps a record if it matches or is sampled. */
  private list(span: RecordSpan, isBad: boolean): true {
    const follows = this.previous;
    this.previous = span.start;
    const isSampled = this.sampleRate.keepsNext();
    if (this.patterns.length > 0 && this.matches(span)) return this.keep(span, 'match', follows);
    if (isSampled) return this.keep(span, isBad ? 'fault' : 'sample', follows);
    if (isBad) remember(this.lastFault, span, follows);
    remember(this.last, span, follows);
    return true;
  }

  /** After a gap the walker may have taken an inner list for the top-level array, and then finds false faults there. */
  private isBetweenElements({ verdict, faultAt, start }: RecordSpan): boolean {
    return this.dialect.json?.layout === 'array' && (faultAt === start || verdict === Verdict.ArrayOpen);
  }

  private matches(span: RecordSpan): boolean {
    const text = textOf(this.reader.bytesOf(span, REACH), this.dialect);
    return this.patterns.some((pattern) => pattern.test(text));
  }

  private sample(span: RecordSpan, keptAs: KeptAs, follows: number | null): Sample {
    const { recordReader, dialect } = this;
    if (recordReader && isMalformed(span, dialect))
      return faultSample(recordReader, span, dialect, keptAs, follows, this.lastElement);
    if (recordReader && dialect.format === 'text')
      return textSample(recordReader, span, dialect, keptAs, follows);
    return sampleOf(span, this.reader.bytesOf(span, MAX_SAMPLE), dialect, keptAs, follows);
  }

  private keep(span: RecordSpan, keptAs: KeptAs, follows: number | null): true {
    this.keepLastFault();
    const sample = this.sample(span, keptAs, follows);
    this.hasOnlyNull &&= isOnlyNull(sample.text);
    this.history.add(sample);
    this.last.start = -1;
    this.latest = null;
    return true;
  }

  private keepLastFault(): void {
    if (this.lastFault.start >= 0)
      this.history.add(this.sample(this.lastFault, 'fault', this.lastFault.follows));
    this.lastFault.start = -1;
  }

  /** Copies them out before the reader's buffer moves. */
  private keepCandidates(): void {
    this.keepLastFault();
    if (this.last.start >= 0) this.latest = this.sample(this.last, 'sample', this.last.follows);
    this.last.start = -1;
  }
}
