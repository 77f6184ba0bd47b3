// Keeps the tallies up to date, on the pump's thread, as bytes go out.
import { BYTE_LAYOUTS, SNIFF_SIZE, sniffByteLayout } from '../../shared/formats/byte-layout.ts';
import { TALLY_ENDED_LINES, TALLY_SIZE } from '../kernel/layout.ts';
import { instantiate } from '../kernel/load.ts';
import { attempt } from '../system/errors.ts';
import { CR_TALLY, LF_TALLY, type Ring, Word } from './ring.ts';
import { type CountLines, plainCounter } from './tally-plain.ts';

export const LF = 10;
export const CR = 13;

/** By a ring's memory, which may serve many streams in turn. */
const counters = new WeakMap<object, CountLines>();

export class LineCounter {
  private readonly countBytes: CountLines;
  private countLines: CountLines;
  private isText = true;

  constructor(
    private readonly ring: Ring,
    private readonly nul: boolean,
  ) {
    const { memory } = ring.handle;
    this.countBytes =
      counters.get(memory) ??
      attempt(() => instantiate<{ count: CountLines }>('tally', { env: { memory } }).count) ??
      plainCounter(ring.bytes, 'bytes');
    counters.set(memory, this.countBytes);
    this.countLines = this.countBytes;
    this.adoptLayout();
  }

  get endedLines(): number {
    return this.ring.bytes.readDoubleLE(LF_TALLY + TALLY_ENDED_LINES);
  }

  /** Counts the bytes at `address`, which are those from `offset` in the stream. */
  add(offset: number, address: number, length: number): void {
    Atomics.add(this.ring.words, Word.TallyVersion, 1);
    if (offset < SNIFF_SIZE) this.recountHead(offset, offset + length);
    else this.count(address, address + length);
    Atomics.add(this.ring.words, Word.TallyVersion, 1);
  }

  /** What a line end is depends on the first bytes, so those are counted again until enough are known. */
  private recountHead(offset: number, length: number): void {
    const { head, bytes } = this.ring;
    this.ring.set(Word.ByteLayout, BYTE_LAYOUTS.indexOf(sniffByteLayout(head.subarray(0, length), this.nul)));
    this.adoptLayout();
    if (offset > 0) bytes.fill(0, LF_TALLY, CR_TALLY + TALLY_SIZE);
    this.count(head.byteOffset, head.byteOffset + length);
  }

  private adoptLayout(): void {
    const layout = BYTE_LAYOUTS[this.ring.get(Word.ByteLayout)];
    this.isText = layout !== 'binary';
    const isWide = layout === 'utf-16le' || layout === 'utf-16be';
    this.countLines = isWide ? plainCounter(this.ring.bytes, layout) : this.countBytes;
  }

  private count(start: number, end: number): void {
    this.countLines(LF_TALLY, start, end, this.nul ? 0 : LF);
    // Text with no LF at all ends its lines in CR, and only the end of input can tell.
    if (this.isText && !this.nul && this.endedLines === 0) this.countLines(CR_TALLY, start, end, CR);
  }
}
