// Repeats detection as the head of the stream grows.
import { detect, detectionSize } from '../../../shared/formats/detect.ts';
import type { Dialect, FormatChoice } from '../../../shared/formats/dialect.ts';

/** Up to this size every arrival gets a fresh verdict; past it, each growth by a quarter. */
const EAGER_SIZE = 4096;

/** Two dialects that give the same text read a stream in the same way. */
export function readingOf({ format, encoding, bom, lineEnd, json, csv, embedded }: Dialect): string {
  return JSON.stringify([format, encoding, bom, lineEnd, json, csv, embedded]);
}

export class Detector {
  dialect: Dialect | null = null;
  private judged = 0;
  isFinal = false;

  constructor(
    private readonly head: Buffer,
    private readonly choice: FormatChoice,
  ) {}

  /** True if the stream has to be read again from its start. */
  update(available: number, hasEnded: boolean): boolean {
    if (this.isFinal) return false;
    const size = detectionSize(this.head.subarray(0, available));
    const isFinal = hasEnded || available >= size;
    const hasGrown = available > (this.judged < EAGER_SIZE ? this.judged : this.judged * 1.25);
    if (!(isFinal || hasGrown)) return false;
    this.isFinal = isFinal;
    this.judged = available;
    const before = this.dialect;
    // Decoders refuse shared memory.
    const bytes = Buffer.from(this.head.subarray(0, Math.min(available, size)));
    this.dialect = detect(bytes, hasEnded, this.choice);
    return before === null || readingOf(before) !== readingOf(this.dialect);
  }
}
