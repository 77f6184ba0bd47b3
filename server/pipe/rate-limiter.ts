// Paces the output for `-L`: small portions, each paid for before the next may go.
import { BYTE_LAYOUTS } from '../../shared/formats/byte-layout.ts';
import { now } from '../system/clock.ts';
import { CR, LF } from './line-counter.ts';
import type { Rate } from './pump-messages.ts';
import { type Ring, Word } from './ring.ts';

const PORTION_SECONDS = 0.01;
/** A late wake-up is made good, up to this much. A stall is not, so no burst follows one. */
const CREDIT_MILLISECONDS = 25;
const OPENING_BYTES = 65536;

export class RateLimiter {
  private dueAt: number | undefined;
  private lineEnd = LF;

  constructor(
    private readonly ring: Ring,
    private readonly rate: Rate,
    private readonly nul: boolean,
  ) {}

  get millisecondsToWait(): number {
    return (this.dueAt ?? 0) - now();
  }

  /** How many of the next `most` bytes make one portion. */
  portion(most: number): number {
    const { ring, rate } = this;
    const units = Math.ceil(rate.perSecond * PORTION_SECONDS);
    if (rate.unit === 'bytes') return Math.min(most, units);
    this.learnLineEnd();
    const address = ring.addressOf(ring.written);
    const { end } = this.findLines(address, Math.min(most, ring.spaceFrom(address)), units);
    // In little-endian UTF-16, a zero byte completes the line end.
    return Math.min(most, end + Number(BYTE_LAYOUTS[ring.get(Word.ByteLayout)] === 'utf-16le'));
  }

  charge(address: number, length: number): void {
    const units = this.rate.unit === 'bytes' ? length : this.findLines(address, length, length).lines;
    this.dueAt =
      Math.max(this.dueAt ?? now(), now() - CREDIT_MILLISECONDS) + (units / this.rate.perSecond) * 1000;
  }

  private learnLineEnd(): void {
    if (this.ring.written > OPENING_BYTES) return;
    const opening = this.ring.head.subarray(0, Math.min(OPENING_BYTES, this.ring.read));
    this.lineEnd = this.nul ? 0 : !opening.includes(LF) && opening.includes(CR) ? CR : LF;
  }

  /** Up to `most` lines, and where they end; with fewer, that is the end of the bytes. */
  private findLines(address: number, length: number, most: number): { lines: number; end: number } {
    const bytes = this.ring.bytes.subarray(address, address + length);
    let end = 0;
    for (let lines = 0; lines < most; lines++) {
      end = bytes.indexOf(this.lineEnd, end) + 1;
      if (end === 0) return { lines, end: length };
    }
    return { lines: most, end };
  }
}
