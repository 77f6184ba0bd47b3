// Feeds a stream through the walker kernel, and reports each record's place and verdict.
import { type Dialect, isLineFramed, unitSize } from '../../shared/formats/dialect.ts';
import {
  BUFFER,
  Framing,
  MAX_NEEDLE,
  MAX_SPANS,
  NEEDLE,
  REACH,
  SPAN_FIELDS,
  SPANS,
  Verdict,
} from '../kernel/layout.ts';
import { instantiate } from '../kernel/load.ts';
import type { StreamWindow } from '../pipe/stream-window.ts';
import { attempt } from '../system/errors.ts';

/** How much is read in one step: small enough to stay in the CPU's cache. */
export const SLICE = 65536;
/** Room for a record within the walker's reach, and to go a while before sliding it down. */
const BUFFER_SIZE = 2 * REACH + 4 * SLICE;

interface Walker {
  memory: WebAssembly.Memory;
  configure(framing: Framing, lineEnd: number, delimiter: number, columns: number, hasQuotes: boolean): void;
  setOrigin(origin: number): void;
  restart(at: number, line: number, inArray: boolean): void;
  walk(start: number, end: number): number;
  finish(end: number): number;
  spanCount(): number;
  line(): number;
  openStart(): number;
  openLine(): number;
  countByte(start: number, end: number, byte: number): number;
  findBytes(start: number, end: number, needle: number, length: number): number;
}

/** A record's place, in bytes from the start of the stream. The reader reuses one object for all. */
export interface RecordSpan {
  start: number;
  end: number;
  line: number;
  verdict: Verdict;
  faultAt: number;
  detail: number;
}

/** Returning false stops the reading after this record. */
export type Visit = (span: RecordSpan) => boolean;

export type ByteSource = Pick<StreamWindow, 'copy'>;

function framingOf({ json, csv }: Dialect): Framing {
  if (!json) return csv ? Framing.Csv : Framing.Lines;
  return { lines: Framing.JsonLines, values: Framing.JsonValues, array: Framing.JsonArray }[json.layout];
}

/** The walker sees one byte to a code unit; all places below are in code units unless they say offset. */
export class RecordReader {
  private readonly walker: Walker;
  private readonly memory: Buffer;
  private readonly spans: Float64Array;
  private readonly unit: number;
  /** The buffer's bytes as they were sent. Only for UTF-16 is this not the walker's own buffer. */
  private readonly raw: Buffer;
  private readonly lineEnd: number;
  private readonly span: RecordSpan = {
    start: 0,
    end: 0,
    line: 0,
    verdict: Verdict.Good,
    faultAt: 0,
    detail: 0,
  };

  private base = 0;
  private walked = 0;
  private loaded = 0;
  private nextSpan = 0;
  private spanCount = 0;
  /** Where the stream ends, once `finish` has added a line end behind it. */
  private streamEnd = Number.POSITIVE_INFINITY;
  /** The first bytes of an open record that has outgrown the buffer. */
  private oversized: { start: number; bytes: Buffer } | undefined;

  constructor(
    readonly dialect: Dialect,
    private readonly source: ByteSource,
    kernel: 'walker' | 'walker-plain' = 'walker',
  ) {
    this.walker = attempt(() => instantiate<Walker>(kernel)) ?? instantiate<Walker>('walker-plain');
    const { buffer } = this.walker.memory;
    this.memory = Buffer.from(buffer);
    this.spans = new Float64Array(buffer, SPANS, MAX_SPANS * SPAN_FIELDS);
    this.unit = unitSize(dialect);
    this.raw = this.unit === 1 ? this.memory.subarray(BUFFER) : Buffer.alloc(BUFFER_SIZE * 2 + 2);
    this.lineEnd = dialect.lineEnd.charCodeAt(0);
    const { delimiter = ',', columns = 0, hasQuotes = false } = dialect.csv ?? {};
    this.walker.configure(framingOf(dialect), this.lineEnd, delimiter.charCodeAt(0), columns, hasQuotes);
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
    if (start < 0) return null;
    return {
      start,
      end: this.offset,
      line: this.walker.openLine(),
      verdict: Verdict.Good,
      faultAt: 0,
      detail: 0,
    };
  }

  /** Takes up to one slice from the source. False if the source no longer has it. */
  load(upTo: number): boolean {
    const end = Math.min(Math.floor(upTo / this.unit), this.loaded + SLICE);
    if (end <= this.loaded) return true;
    this.makeRoom();
    const from = this.loaded - this.base;
    if (!this.source.copy(this.loaded * this.unit, end * this.unit, this.raw, from * this.unit)) return false;
    if (this.unit === 2) this.narrow(from, end - this.base);
    this.loaded = end;
    return true;
  }

  /** Visits every record that ends in what is loaded. False if the visitor stopped early. */
  walk(visit: Visit): boolean {
    for (;;) {
      if (!this.visitSpans(visit)) return false;
      if (this.walked === this.loaded) return true;
      this.collect(this.walker.walk(this.address(this.walked), this.address(this.loaded)));
    }
  }

  /** Ends the stream, and with it the last record. Like `walk`, it can be called again after a stop. */
  finish(visit: Visit): boolean {
    if (!this.walk(visit)) return false;
    if (this.streamEnd > this.loaded) {
      this.streamEnd = this.loaded;
      if (this.loaded > this.base && this.memory[this.address(this.loaded - 1)] !== this.lineEnd)
        this.memory[this.address(this.loaded++)] = this.lineEnd;
    }
    while (this.walk(visit)) {
      this.collect(this.walker.finish(this.address(this.loaded)));
      if (this.spanCount === 0) return true;
    }
    return false;
  }

  /**
   * Passes over the loaded lines, unchecked and unvisited, up to the first that holds one of the needles.
   * It does nothing where a line end need not end a record.
   */
  skim(needles: Buffer[]): void {
    if (!isLineFramed(this.dialect) || this.unit === 2 || this.oversized || this.nextSpan < this.spanCount)
      return;
    const open = this.walker.openStart();
    const start = this.address(open < 0 ? this.walked : open);
    let end = this.address(this.loaded);
    for (const needle of needles) end = this.find(start, end, needle);
    const stop = start + this.memory.subarray(start, end).lastIndexOf(this.lineEnd) + 1;
    if (stop === start) return;
    this.walker.restart(stop, this.line + this.walker.countByte(start, stop, this.lineEnd), false);
    this.walked = stop - BUFFER + this.base;
  }

  /**
   * Leaves its place for the first record that starts between two offsets, given the line at the second.
   * False if it finds none.
   */
  jump(from: number, to: number, lineAtEnd: number): boolean {
    this.slideTo(Math.ceil(Math.max(from, to - 2 * REACH) / this.unit));
    const end = Math.floor(to / this.unit);
    this.walker.restart(BUFFER, lineAtEnd, false);
    if (end <= this.base || !this.source.copy(this.base * this.unit, end * this.unit, this.raw, 0))
      return false;
    if (this.unit === 2) this.narrow(0, end - this.base);
    const { text, lead } = this.dialect.json?.landmark ?? { text: this.dialect.lineEnd, lead: 1 };
    const found = this.find(BUFFER, this.address(end), Buffer.from(text, 'latin1'));
    if (found === this.address(end)) return false;
    // Starting at the line's first column lets the walker see how far records are indented.
    const start = found + (text.startsWith(this.dialect.lineEnd) ? 1 : lead);
    const line = lineAtEnd - this.walker.countByte(start, this.address(end), this.lineEnd);
    this.walker.restart(start, line, this.dialect.json?.layout === 'array');
    this.walked = start - BUFFER + this.base;
    this.loaded = end;
    return true;
  }

  /** A record's first bytes, up to `most`. They are only good until the next `load`. */
  bytesOf({ start, end }: RecordSpan, most: number): Buffer {
    const length = Math.min(end - start, most);
    if (start === this.oversized?.start) return this.oversized.bytes.subarray(0, length);
    const from = start - this.base * this.unit;
    return this.raw.subarray(from, from + length);
  }

  /** What is loaded but not yet visited, from the start of its first record. */
  pending(): Buffer {
    const open = this.walker.openStart();
    const start = open < this.base ? this.walked : open;
    return this.raw.subarray((start - this.base) * this.unit, (this.loaded - this.base) * this.unit);
  }

  pendingLines(): number {
    return this.walker.countByte(this.address(this.walked), this.address(this.loaded), this.lineEnd);
  }

  private address(place: number): number {
    return BUFFER + place - this.base;
  }

  private find(start: number, end: number, needle: Buffer): number {
    const length = needle.copy(this.memory, NEEDLE, 0, MAX_NEEDLE);
    return this.walker.findBytes(start, end, NEEDLE, length);
  }

  private collect(nextAddress: number): void {
    this.walked = nextAddress - BUFFER + this.base;
    this.nextSpan = 0;
    this.spanCount = this.walker.spanCount();
  }

  private visitSpans(visit: Visit): boolean {
    const { span, spans, unit } = this;
    while (this.nextSpan < this.spanCount) {
      const row = this.nextSpan++ * SPAN_FIELDS;
      const start = spans[row] as number;
      let end = Math.min(spans[row + 1] as number, this.streamEnd);
      if (end > start && this.lineEnd === 10 && this.memory[this.address(end - 1)] === 13) end--;
      span.start = start * unit;
      span.end = end * unit;
      span.line = spans[row + 2] as number;
      span.verdict = spans[row + 3] as number;
      span.faultAt = Math.min(spans[row + 4] as number, end) * unit;
      span.detail = spans[row + 5] as number;
      if (!visit(span)) return false;
    }
    return true;
  }

  private slideTo(place: number): void {
    this.base = this.walked = this.loaded = place;
    this.nextSpan = this.spanCount = 0;
    this.oversized = undefined;
    this.walker.setOrigin(place - BUFFER);
  }

  /** Slides the open record, or the last byte of a oversized one, down to the start of the buffer. */
  private makeRoom(): void {
    const open = this.walker.openStart();
    if (open * this.unit !== this.oversized?.start) this.oversized = undefined;
    const isOversized = open >= 0 && this.loaded - open > REACH + 1;
    if (isOversized && !this.oversized) {
      const span = this.open() as RecordSpan;
      this.oversized = { start: span.start, bytes: Buffer.from(this.bytesOf(span, REACH)) };
    }
    const keep = open < 0 || isOversized ? this.loaded - 1 : open;
    // Sliding a long record down at every slice would copy it over and over.
    if (keep - this.base < Math.max(1, this.loaded - keep)) return;
    this.memory.copyWithin(BUFFER, this.address(keep), this.address(this.loaded));
    if (this.unit === 2) this.raw.copyWithin(0, (keep - this.base) * 2, (this.loaded - this.base) * 2);
    this.base = keep;
    this.walker.setOrigin(keep - BUFFER);
  }

  /** Everything beyond ASCII becomes one byte with no meaning to JSON or CSV. */
  private narrow(from: number, to: number): void {
    const low = this.dialect.encoding === 'utf-16le' ? 0 : 1;
    for (let place = from; place < to; place++) {
      this.memory[BUFFER + place] =
        this.raw[place * 2 + 1 - low] === 0 ? (this.raw[place * 2 + low] as number) : 0x80;
    }
  }
}
