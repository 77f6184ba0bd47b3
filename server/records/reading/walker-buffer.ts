// The part of a stream that the walker has in its memory. Places count code units from the stream's start.
import { type Dialect, unitSize } from '../../../shared/formats/dialect.ts';
import { BUFFER, REACH } from '../../kernel/layout.ts';
import type { StreamWindow } from '../../pipe/stream-window.ts';
import { type Narrow, narrowingFor } from './narrowing.ts';
import type { Walker } from './walker.ts';

/** How much is read in one step: small enough to stay in the CPU's cache. */
export const SLICE = 65536;
/** Room for a record within the walker's reach, and to go a while before sliding it down. */
const BUFFER_SIZE = 2 * REACH + 4 * SLICE;

export type ByteSource = Pick<StreamWindow, 'copy'>;

export class WalkerBuffer {
  /** The first place that it holds. */
  base = 0;
  /** One byte for each code unit, as the walker reads them. */
  readonly units: Buffer;
  /** The bytes as they were sent. Unless they have to be narrowed, this is `units`. */
  readonly raw: Buffer;
  private readonly unit: number;
  private readonly lineEnd: number;
  private readonly narrow: Narrow | null;
  /** How many characters of its line stand before `base`. */
  private charactersAtBase = 0;

  constructor(
    private readonly walker: Walker,
    private readonly dialect: Dialect,
    private readonly source: ByteSource,
  ) {
    this.unit = unitSize(dialect);
    this.lineEnd = dialect.lineEnd.charCodeAt(0);
    this.narrow = narrowingFor(dialect.encoding);
    this.units = Buffer.from(walker.memory.buffer, BUFFER);
    this.raw = this.narrow ? Buffer.alloc((BUFFER_SIZE + 1) * this.unit) : this.units;
  }

  address(place: number): number {
    return BUFFER + place - this.base;
  }

  placeOf(address: number): number {
    return address - BUFFER + this.base;
  }

  /** As they were sent. */
  bytes(from: number, to: number): Buffer {
    return this.raw.subarray((from - this.base) * this.unit, (to - this.base) * this.unit);
  }

  /** Takes them from the source. `isFresh` says that they do not follow the last ones. */
  fill(from: number, to: number, isFresh: boolean): boolean {
    const { raw, unit, base } = this;
    if (!this.source.copy(from * unit, to * unit, raw, (from - base) * unit)) return false;
    this.narrow?.(raw, this.units, from - base, to - base, isFresh);
    return true;
  }

  /** Drops all that it holds. */
  startAt(place: number): void {
    this.charactersAtBase = 0;
    this.base = place;
    this.walker.setOrigin(place - BUFFER);
  }

  /** Drops all but the part between two places. */
  keep(from: number, to: number): void {
    const characters = this.charactersBefore(from);
    const [start, end] = [from - this.base, to - this.base];
    this.units.copyWithin(0, start, end);
    if (this.narrow) this.raw.copyWithin(0, start * this.unit, end * this.unit);
    this.startAt(from);
    this.charactersAtBase = characters;
  }

  /** How many characters stand before a place in its line. */
  charactersBefore(place: number): number {
    const { base } = this;
    const start = place > base ? base + this.units.lastIndexOf(this.lineEnd, place - base - 1) + 1 : base;
    const isUtf8 = this.dialect.encoding === 'utf-8' && place > start;
    const count = isUtf8
      ? this.walker.countCharacters(this.address(start), this.address(place))
      : place - start;
    return count + (start === base ? this.charactersAtBase : 0);
  }

  linesBetween(from: number, to: number): number {
    return this.walker.countByte(this.address(from), this.address(to), this.lineEnd);
  }
}
