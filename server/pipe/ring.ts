// The memory that all threads share, in address order:
//
//   control words | LF tally | CR tally | errors | head: the stream's first bytes | data: the ring itself
//
// Positions are offsets in the stream. The bytes from `written` to `read` wait for the consumer. Those
// before `written` stay until the ring comes round, which lets other threads read them without a lock.

import { TALLY_SIZE } from '../kernel/layout.ts';
import { attempt } from '../system/errors.ts';

const PAGE = 65536;
/** The most that one read takes. More would not stay in the CPU's cache until it is counted. */
export const MAX_READ = 262144;
/** The first megabyte is always checked. The rest lets the record that crosses that mark end. */
export const HEAD_SIZE = 1048576 + PAGE;
/** A short lap stays in the CPU's cache. It still has room for a deep pipe's bytes, and those read before them. */
const SHORT_LAP = 2 * 1048576;

export const LF_TALLY = 1024;
export const CR_TALLY = LF_TALLY + TALLY_SIZE;
const ERRORS = CR_TALLY + TALLY_SIZE;
const HEAD = PAGE;
const DATA = HEAD + HEAD_SIZE;

export enum Word {
  /** Set once a pump has taken the ring. */
  Started,
  /** Changes with `Position.Retained`, which a pump without room waits for. */
  RetainedVersion,
  /** Set by a reader that sleeps until bytes move again. */
  AnnounceMove,
  /** Counts the commands sent to the pump. */
  Commands,
  /** Set on a signal, so that the last counts are the final ones. */
  Stopped,
  /** Set once the input has been read to its end. */
  InputEnded,
  /** A `Phase`. */
  Phase,
  /** Set while bytes are counted but not written. */
  Muted,
  /** Odd while the tallies are being changed. */
  TallyVersion,
  /** An index into `BYTE_LAYOUTS`. */
  ByteLayout,
  /** Set while the window's readers only want the newest bytes. */
  NewestOnly,
  IsShortLap,
  /** Odd while the lap changes. */
  LapVersion,
}

export enum Position {
  Read = 16,
  Written,
  /** Bytes from here on must stay in the ring; -1 if nobody needs that. */
  Retained,
  /** The position that lies at the start of the data area. */
  Origin,
}

export enum Total {
  PhaseSince = 32,
  ProducerWait,
  ConsumerWait,
  MutedLines,
  Drained,
}

export enum Phase {
  Working,
  OnProducer,
  OnConsumer,
  Held,
  Limited,
}

/** What a worker needs to open the same ring. */
export interface RingHandle {
  memory: { buffer: ArrayBufferLike };
  readAhead: number;
}

/** The memory of rings that are no longer needed. New memory costs a script more than its pipeline does. */
const spare: RingHandle['memory'][] = [];
const MOST_SPARE = 8;

function takeSpare(pages: number): RingHandle['memory'] | undefined {
  const at = spare.findIndex(({ buffer }) => buffer.byteLength === pages * PAGE);
  return at < 0 ? undefined : spare.splice(at, 1)[0];
}

export class Ring {
  readonly bytes: Buffer;
  readonly words: Int32Array;
  readonly totals: Float64Array;
  readonly head: Buffer;
  /** The producer's errors are read into this, so its first byte is set from the moment they leave their pipe. */
  readonly errors: Buffer;
  private readonly capacity: number;
  private readonly positions: BigInt64Array;

  /** `lookBehind` is how far a reader may trail the writer, at the least, before it has to skip. */
  static create(readAhead: number, lookBehind: number = SHORT_LAP): Ring {
    // The extra page lets the kernel read a whole block past the last byte.
    const pages = Math.ceil((DATA + readAhead + lookBehind) / PAGE) + 1;
    const memory = takeSpare(pages) ??
      attempt(() => new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true })) ?? {
        buffer: new SharedArrayBuffer(pages * PAGE),
      };
    const ring = new Ring({ memory, readAhead });
    ring.moveTo(Position.Retained, -1);
    return ring;
  }

  constructor(readonly handle: RingHandle) {
    const { buffer } = handle.memory;
    this.bytes = Buffer.from(buffer);
    this.words = new Int32Array(buffer, 0, 32);
    this.positions = new BigInt64Array(buffer, 0, 32);
    this.totals = new Float64Array(buffer, 0, 64);
    this.errors = this.bytes.subarray(ERRORS, HEAD);
    this.head = this.bytes.subarray(HEAD, DATA);
    this.capacity = buffer.byteLength - DATA - PAGE;
  }

  /** Nothing may look at it afterwards. */
  recycle(): void {
    this.bytes.fill(0, 0, ERRORS + 1);
    if (spare.push(this.handle.memory) > MOST_SPARE) spare.shift();
  }

  get(word: Word): number {
    return Atomics.load(this.words, word);
  }

  set(word: Word, value: number): void {
    Atomics.store(this.words, word, value);
  }

  /** Bytes from `offset` on stay in the ring, and the pump waits if it has to. -1 ends that. */
  retainFrom(offset: number): void {
    this.moveTo(Position.Retained, offset);
    Atomics.add(this.words, Word.RetainedVersion, 1);
    Atomics.notify(this.words, Word.RetainedVersion);
  }

  private at(position: Position): number {
    return Number(Atomics.load(this.positions, position));
  }

  moveTo(position: Position, offset: number): void {
    Atomics.store(this.positions, position, BigInt(offset));
  }

  total(total: Total): number {
    return this.totals[total] ?? 0;
  }

  private get size(): number {
    return this.get(Word.IsShortLap) ? SHORT_LAP : this.capacity;
  }

  get read(): number {
    return this.at(Position.Read);
  }

  get written(): number {
    return this.at(Position.Written);
  }

  get buffered(): number {
    const written = this.written;
    return this.read - written;
  }

  /** The oldest position that is sure to be intact, even with a read under way. */
  get oldest(): number {
    return Math.max(this.at(Position.Origin), this.read + MAX_READ - this.size);
  }

  addressOf(offset: number): number {
    return DATA + ((offset - this.at(Position.Origin)) % this.size);
  }

  /** How many bytes fit between an address and the end of the data area. */
  spaceFrom(address: number): number {
    return DATA + this.size - address;
  }

  /** How many bytes the next read may take, with at most `bound` buffered afterwards. */
  room(bound: number): number {
    const read = this.read;
    const retained = this.at(Position.Retained);
    const unretained = retained < 0 ? MAX_READ : retained + this.size - MAX_READ - read;
    const unbuffered = Math.min(bound, this.size - MAX_READ) - (read - this.written);
    return Math.max(0, Math.min(MAX_READ, unbuffered, unretained));
  }

  /** With nothing buffered and nobody reading behind, goes back to the start of the data area. */
  rewind(): void {
    this.moveTo(Position.Origin, this.read);
  }

  /** Changes between the short lap and the whole data area, and keeps the newest bytes. No I/O may be under way. */
  setLap(isShort: boolean): void {
    const { read } = this;
    const size = isShort && this.capacity > 2 * SHORT_LAP ? SHORT_LAP : this.capacity;
    if (size === this.size) return;
    const from = Math.max(this.oldest, read - SHORT_LAP + MAX_READ, 0);
    const kept = Buffer.allocUnsafe(read - from);
    this.copy(from, read, kept, 0);
    Atomics.add(this.words, Word.LapVersion, 1);
    if (kept.length > 0) this.bytes.fill(kept, DATA, DATA + kept.length);
    this.moveTo(Position.Origin, from);
    this.set(Word.IsShortLap, Number(isShort));
    Atomics.add(this.words, Word.LapVersion, 1);
  }

  /** Publishes `length` bytes that were just read to the address of `Position.Read`. */
  commit(length: number): void {
    const read = this.read;
    if (read < HEAD_SIZE) {
      const address = this.addressOf(read);
      this.bytes.copyWithin(HEAD + read, address, address + Math.min(length, HEAD_SIZE - read));
    }
    this.moveTo(Position.Read, read + length);
  }

  /** Copies a part of the stream. False if the ring has already come round, and the copy is worthless. */
  copy(from: number, to: number, target: Buffer, targetStart: number): boolean {
    const lap = this.get(Word.LapVersion);
    for (let offset = from; offset < to; ) {
      const inHead = offset < HEAD_SIZE;
      const address = inHead ? HEAD + offset : this.addressOf(offset);
      if (!inHead && address < DATA) return false;
      const length = Math.min(to - offset, inHead ? HEAD_SIZE - offset : this.spaceFrom(address));
      const start = targetStart + offset - from;
      // `fill` is a plain memcpy, where `copy` and `set` read shared memory a byte at a time.
      target.fill(this.bytes.subarray(address, address + length), start, start + length);
      offset += length;
    }
    if (to <= HEAD_SIZE) return true;
    return Math.max(from, HEAD_SIZE) >= this.oldest && lap % 2 === 0 && lap === this.get(Word.LapVersion);
  }
}
