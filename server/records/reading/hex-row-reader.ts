// Reads binary data, which has no records, as the rows of a hex dump.
import { HEX_ROW } from '../../../shared/formats/hex.ts';
import type { RecordReader } from './record-reader.ts';
import { noSpan, type RecordSpan, type Visit } from './spans.ts';
import { type ByteSource, SLICE } from './walker-buffer.ts';

/** The rest of a `RecordReader` is about records and their faults. */
export type Reader = Omit<
  RecordReader,
  'dialect' | 'walker' | 'openFault' | 'siteOf' | 'endOf' | 'endsIn' | 'fresh'
>;

export class HexRowReader implements Reader {
  offset = 0;
  private base = 0;
  private walked = 0;
  private readonly buffer = Buffer.alloc(SLICE);

  constructor(private readonly source: ByteSource) {}

  get line(): number {
    return this.walked / HEX_ROW + 1;
  }

  open(): RecordSpan | null {
    return this.walked < this.offset ? this.rowUpTo(this.offset) : null;
  }

  load(upTo: number): boolean {
    this.base = this.walked;
    this.offset = Math.min(upTo, this.base + SLICE);
    return this.source.copy(this.base, this.offset, this.buffer, 0);
  }

  walk(visit: Visit): boolean {
    for (; this.walked + HEX_ROW <= this.offset; this.walked += HEX_ROW)
      visit(this.rowUpTo(this.walked + HEX_ROW));
    return true;
  }

  finish(visit: Visit): boolean {
    this.walk(visit);
    if (this.walked < this.offset) visit(this.rowUpTo(this.offset));
    this.walked = this.offset;
    return true;
  }

  skim(): void {}

  jump(from: number, to: number): boolean {
    const start = Math.max(from, to - SLICE);
    this.walked = Math.ceil(start / HEX_ROW) * HEX_ROW;
    return this.load(to);
  }

  bytesOf({ start, end }: RecordSpan, most: number): Buffer {
    return this.buffer.subarray(start - this.base, Math.min(end, start + most) - this.base);
  }

  endingOf(): string {
    return '';
  }

  pending(): Buffer {
    return this.buffer.subarray(this.walked - this.base, this.offset - this.base);
  }

  pendingLines(): number {
    return Number.POSITIVE_INFINITY;
  }

  private rowUpTo(end: number): RecordSpan {
    return { ...noSpan(), start: this.walked, end, line: this.line };
  }
}
