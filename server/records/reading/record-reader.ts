// Feeds a stream through the walker kernel, and reports each record's place and verdict.
import { type CsvShape, type Dialect, isLineFramed, unitSize } from '../../../shared/formats/dialect.ts';
import {
  BUFFER,
  Counting,
  MAX_NEEDLE,
  MAX_SPANS,
  NEEDLE,
  News,
  REACH,
  SPAN_FIELDS,
  SPANS,
  Verdict,
} from '../../kernel/layout.ts';
import { CONTEXT, type FaultSite, siteIn } from './fault-site.ts';
import { rowVerdict } from './row-verdict.ts';
import { noSpan, type RecordSpan, type Tally, tallySpans, type Visit } from './spans.ts';
import { configureWalker, loadWalker, type Walker } from './walker.ts';
import { type ByteSource, SLICE, WalkerBuffer } from './walker-buffer.ts';

/** The walker sees one byte to a code unit; all places below are in code units unless they say offset. */
export class RecordReader {
  readonly walker: Walker;
  private readonly memory: Buffer;
  private readonly spans: Float64Array;
  private readonly unit: number;
  private readonly buffer: WalkerBuffer;
  private readonly lineEnd: number;
  private readonly span = noSpan();

  /** After a jump into the array inside an object, its elements are all that can be read. */
  private isInList = false;
  private walked = 0;
  private loaded = 0;
  private nextSpan = 0;
  private spanCount = 0;
  /** Where the stream ends, once `finish` has added a line end behind it. */
  private streamEnd = Number.POSITIVE_INFINITY;
  /** The first bytes of an open record that has outgrown the buffer. */
  private oversized: { start: number; bytes: Buffer; site?: FaultSite } | undefined;

  constructor(
    readonly dialect: Dialect,
    source: ByteSource,
    kernel: 'walker' | 'walker-plain' = 'walker',
  ) {
    this.walker = loadWalker(kernel);
    const { buffer } = this.walker.memory;
    this.memory = Buffer.from(buffer);
    this.spans = new Float64Array(buffer, SPANS, MAX_SPANS * SPAN_FIELDS);
    this.unit = unitSize(dialect);
    this.buffer = new WalkerBuffer(this.walker, dialect, source);
    this.lineEnd = dialect.lineEnd.charCodeAt(0);
    configureWalker(this.walker, dialect);
    this.slideTo(dialect.bom / this.unit);
    this.walker.restart(BUFFER, 1, false);
  }

  /** The offset of the first byte that has not been taken from the source. */
  get offset(): number {
    return Math.min(this.loaded, this.streamEnd) * this.unit;
  }

  get line(): number {
    return this.walker.line();
  }

  /** The record that has begun but not ended. */
  open(): RecordSpan | null {
    const start = this.walker.openStart() * this.unit;
    return start < 0 ? null : { ...noSpan(), start, end: this.offset, line: this.walker.openLine() };
  }

  /** The open record, if it is JSON that nothing can mend any more. */
  openFault(): RecordSpan | null {
    const { walker } = this;
    const open = this.dialect.json && walker.openVerdict() > Verdict.Blank ? this.open() : null;
    return (
      open && {
        ...open,
        verdict: walker.openVerdict(),
        faultAt: walker.openFaultAt() * this.unit,
        detail: walker.openDetail(),
      }
    );
  }

  /** Of a record that has been visited since the last `load`, or is open. */
  siteOf({ start, end, line, faultAt }: RecordSpan): FaultSite {
    const { oversized, unit } = this;
    const { base } = this.buffer;
    if (start === oversized?.start && oversized.site) return oversized.site;
    const at = faultAt / unit;
    const isGone = at < base && start === oversized?.start;
    // The fault of a string or a cell that is never closed lies at its quote, which may be long past.
    if (isGone && faultAt - start < oversized.bytes.length)
      return siteIn(oversized.bytes, start, line, faultAt, this.dialect);
    const place = {
      line:
        start >= base * unit
          ? line + this.buffer.linesBetween(start / unit, at)
          : this.line - this.buffer.linesBetween(Math.max(at, base), this.walked),
      column: this.buffer.charactersBefore(at) + 1,
      offset: faultAt,
    };
    const from = Math.max(start / unit, base, at - CONTEXT);
    const to = Math.min(end / unit, this.loaded, Math.max(at, base) + CONTEXT);
    return {
      place,
      from: from * unit,
      bytes: Buffer.from(this.buffer.bytes(from, to)),
    };
  }

  /** Takes up to one slice from the source. False if the source no longer has it. */
  load(upTo: number): boolean {
    const end = Math.min(Math.floor(upTo / this.unit), this.loaded + SLICE);
    if (end <= this.loaded) return true;
    this.makeRoom();
    if (!this.buffer.fill(this.loaded, end, false)) return false;
    this.loaded = end;
    return true;
  }

  /** Visits every record that ends in what is loaded. False if the visitor stopped early. */
  walk(visit: Visit, tally?: Tally): boolean {
    for (;;) {
      if (!this.visitSpans(visit, this.isInList || this.dialect.csv?.foreign ? undefined : tally))
        return false;
      if (this.walked === this.loaded) return true;
      this.collect(this.walker.walk(this.buffer.address(this.walked), this.buffer.address(this.loaded)));
    }
  }

  /** Ends the stream, and with it the last record. Like `walk`, it can be called again after a stop. */
  finish(visit: Visit): boolean {
    if (!this.walk(visit)) return false;
    if (this.streamEnd > this.loaded) {
      this.streamEnd = this.loaded;
      if (
        this.loaded > this.buffer.base &&
        this.memory[this.buffer.address(this.loaded - 1)] !== this.lineEnd
      )
        this.memory[this.buffer.address(this.loaded++)] = this.lineEnd;
    }
    while (this.walk(visit)) {
      this.collect(this.walker.finish(this.buffer.address(this.loaded)));
      if (this.spanCount === 0) return true;
    }
    return false;
  }

  /**
   * Passes over the loaded lines, unchecked and unvisited, up to the first that holds the needle.
   * It does nothing where a line end need not end a record.
   */
  skim(needle: Buffer | null): void {
    if (!isLineFramed(this.dialect) || this.unit === 2 || this.oversized || this.nextSpan < this.spanCount)
      return;
    const open = this.walker.openStart();
    const start = this.buffer.address(open < 0 ? this.walked : open);
    const loaded = this.buffer.address(this.loaded);
    const end = needle ? this.find(start, loaded, needle) : loaded;
    const stop = start + this.memory.subarray(start, end).lastIndexOf(this.lineEnd) + 1;
    if (stop === start) return;
    this.walker.restart(stop, this.line + this.walker.countByte(start, stop, this.lineEnd), false);
    this.walked = this.buffer.placeOf(stop);
  }

  /**
   * Leaves its place for the first record that starts between two offsets, given the line at the second.
   * False if it finds none.
   */
  jump(from: number, to: number, lineAtEnd: number): boolean {
    this.slideTo(Math.ceil(Math.max(from, to - 2 * REACH) / this.unit));
    const end = Math.floor(to / this.unit);
    this.walker.restart(BUFFER, lineAtEnd, false);
    if (end <= this.buffer.base || !this.buffer.fill(this.buffer.base, end, true)) return false;
    const { json } = this.dialect;
    this.isInList = json?.inner !== undefined;
    if (this.isInList) {
      configureWalker(this.walker, { ...this.dialect, json: { layout: 'array', landmark: null } });
      // Its elements would pass for records, and their fields get other names.
      this.walker.countWhileWalking(Counting.None);
    }
    const { text, lead } = json?.inner?.landmark ?? json?.landmark ?? { text: this.dialect.lineEnd, lead: 1 };
    const found = this.find(BUFFER, this.buffer.address(end), Buffer.from(text, 'latin1'));
    if (found === this.buffer.address(end)) return false;
    // Starting at the line's first column lets the walker see how far records are indented.
    const start = found + (text.startsWith(this.dialect.lineEnd) ? 1 : lead);
    const line = lineAtEnd - this.walker.countByte(start, this.buffer.address(end), this.lineEnd);
    this.walker.restart(start, line, json?.layout === 'array' || this.isInList);
    this.walked = this.buffer.placeOf(start);
    this.loaded = end;
    return true;
  }

  /** A record's first bytes, up to `most`. They are only good until the next `load`. */
  bytesOf({ start, end }: RecordSpan, most: number): Buffer {
    const length = Math.min(end - start, most);
    if (start === this.oversized?.start) return this.oversized.bytes.subarray(0, length);
    const from = start - this.buffer.base * this.unit;
    return this.buffer.raw.subarray(from, from + length);
  }

  /** The line end after a record, as it was sent. */
  endingOf({ end }: RecordSpan): string {
    const { buffer, unit } = this;
    const place = end / unit;
    const [first, second] = [place, place + 1].map((at) =>
      at >= buffer.base && at < this.loaded ? buffer.units[at - buffer.base] : -1,
    );
    const length = first === this.lineEnd ? 1 : first === 13 && second === this.lineEnd ? 2 : 0;
    return length === 0 ? '' : buffer.bytes(place, place + length).toString('latin1');
  }

  /** The last bytes of a record, as many as are sure to be at hand. */
  endOf({ start, end }: RecordSpan): Buffer {
    const base = this.buffer.base * this.unit;
    return this.buffer.raw.subarray(Math.max(start, base, end - CONTEXT) - base, end - base);
  }

  /** Whether a record ends in these bytes. */
  endsIn({ end }: RecordSpan, bytes: Buffer): boolean {
    const from = (end - bytes.length - this.buffer.base * this.unit) | 0;
    for (let at = 0; at < bytes.length; at++) if (this.buffer.raw[from + at] !== bytes[at]) return false;
    return true;
  }

  /** What is loaded but not yet walked. */
  fresh(): Buffer {
    return this.buffer.bytes(this.walked, this.loaded);
  }

  /** What is loaded but not yet visited, from the start of its first record. */
  pending(): Buffer {
    const open = this.walker.openStart();
    const start = open < this.buffer.base ? this.walked : open;
    return this.buffer.bytes(start, this.loaded);
  }

  pendingLines(): number {
    return this.buffer.linesBetween(this.walked, this.loaded);
  }

  private find(start: number, end: number, needle: Buffer): number {
    const length = needle.copy(this.memory, NEEDLE, 0, MAX_NEEDLE);
    return this.walker.findBytes(start, end, NEEDLE, length);
  }

  private collect(nextAddress: number): void {
    this.walked = this.buffer.placeOf(nextAddress);
    this.nextSpan = 0;
    this.spanCount = this.walker.spanCount();
  }

  private visitSpans(visit: Visit, tally: Tally | undefined): boolean {
    const { span, spans, unit, isInList } = this;
    const { base } = this.buffer;
    const { csv } = this.dialect;
    while (this.nextSpan < this.spanCount) {
      if (tally) this.nextSpan += tallySpans(spans, this.nextSpan, this.spanCount, unit, tally);
      const row = this.nextSpan++ * SPAN_FIELDS;
      const start = spans[row] as number;
      let end = Math.min(spans[row + 1] as number, this.streamEnd);
      if (end > start && this.lineEnd === 10 && this.memory[this.buffer.address(end - 1)] === 13) end--;
      span.start = start * unit;
      span.end = end * unit;
      span.line = spans[row + 2] as number;
      span.verdict = spans[row + 3] as number;
      span.faultAt = Math.min(spans[row + 4] as number, end) * unit;
      span.detail = spans[row + 5] as number;
      span.news = spans[row + 6] as number;
      if (csv) {
        if (span.verdict > Verdict.Blank) span.news = News.Unread;
        if (span.verdict > Verdict.Blank || span.detail > 0 || csv.foreign) this.judgeRow(span, csv);
      } else if (isInList) {
        if (span.verdict !== Verdict.Good) return false;
        span.verdict = Verdict.Element;
      } else if (start < base && span.verdict === Verdict.Element) {
        continue;
      }
      if (!visit(span)) return false;
    }
    return true;
  }

  private judgeRow(span: RecordSpan, csv: CsvShape): void {
    const [from, to] = [span.start / this.unit - this.buffer.base, span.end / this.unit - this.buffer.base];
    if (span.verdict === Verdict.Blank || span.line < csv.dataLine || to - from > REACH) return;
    span.verdict = rowVerdict(this.buffer.units.toString('latin1', from, to), span.verdict, csv);
    if (span.verdict === Verdict.NotTable) span.faultAt = span.start;
  }

  private slideTo(place: number): void {
    this.buffer.startAt(place);
    this.walked = this.loaded = place;
    this.nextSpan = this.spanCount = 0;
    this.oversized = undefined;
  }

  /** Slides the open record, or the end of an oversized one, down to the start of the buffer. */
  private makeRoom(): void {
    const open = this.walker.openStart();
    if (open * this.unit !== this.oversized?.start) this.oversized = undefined;
    const isOversized = open >= 0 && this.loaded - open > REACH + 1;
    if (isOversized && !this.oversized) {
      const span = this.open() as RecordSpan;
      this.oversized = { start: span.start, bytes: Buffer.from(this.bytesOf(span, REACH)) };
    }
    const fault = this.oversized && this.openFault();
    if (this.oversized && fault) this.oversized.site = this.siteOf(fault);
    const element = this.walker.elementStart();
    const kept = Math.min(
      this.loaded - CONTEXT,
      element >= this.buffer.base && this.loaded - element <= REACH ? element : this.loaded,
    );
    const keep = open < 0 ? this.loaded - 1 : isOversized ? kept : open;
    // Sliding a long record down at every slice would copy it over and over.
    if (keep - this.buffer.base < Math.max(1, this.loaded - keep)) return;
    this.buffer.keep(keep, this.loaded);
  }
}
