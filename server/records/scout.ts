// Reads the records that lie ahead of the writer, from wherever in the stream it is first needed.
import type { Dialect, FormatChoice } from '../../shared/formats/dialect.ts';
import { REACH } from '../kernel/layout.ts';
import { readCounts } from '../pipe/counts.ts';
import { HEAD_SIZE, Position, type Ring } from '../pipe/ring.ts';
import { Detector } from './detector.ts';
import { RecordReader, type Span, type Visit } from './record-reader.ts';

/** Starting this far back lets a wrong guess at where a record starts right itself before it matters. */
const RUN_UP = REACH / 2;

export class Scout {
  private readonly detector: Detector;
  private reader: RecordReader | null = null;
  private hasPlace = false;
  /** Without a place: how far the stream is known to have no start of a record. */
  private searched = 0;

  /** `onRestart` is called before records are visited a second time. */
  constructor(
    private readonly ring: Ring,
    format: FormatChoice,
    private readonly onRestart: () => void,
  ) {
    this.detector = new Detector(ring.head, format);
  }

  get dialect(): Dialect | null {
    return this.detector.dialect;
  }

  /** How far it has read. */
  get offset(): number {
    return this.hasPlace && this.reader ? this.reader.offset : this.searched;
  }

  open(): Span | null {
    return this.hasPlace ? (this.reader?.open() ?? null) : null;
  }

  /** Starts again from where the writer is. */
  goBack(): void {
    this.reader = null;
    this.hasPlace = false;
  }

  /** Settles the dialect and the place to read from. */
  orient(hasEnded: boolean): void {
    if (this.detector.update(this.ring.at(Position.Read), hasEnded)) this.goBack();
    if (this.hasPlace || !this.dialect) return;
    this.onRestart();
    this.reader ??= new RecordReader(this.dialect, this.ring);
    const written = this.ring.at(Position.Written);
    const from = Math.max(written - RUN_UP, this.ring.oldest);
    this.searched = Math.min(this.ring.at(Position.Read), written + REACH);
    this.hasPlace = written < HEAD_SIZE || this.reader.jump(from, this.searched, this.lineAt(this.searched));
  }

  /** Visits what has arrived. While `needle` gives one, lines without it are passed over. */
  read(visit: Visit, hasEnded: boolean, needle: () => Buffer | null): void {
    const { reader, ring } = this;
    if (!reader || !this.hasPlace) return;
    const upTo = ring.at(Position.Read);
    while (reader.walk(visit)) {
      const before = reader.offset;
      if (!reader.load(upTo)) throw new Error('the buffer moved on');
      if (reader.offset === before) {
        if (hasEnded) reader.finish(visit);
        return;
      }
      const wanted = needle();
      if (wanted && this.findsByBytes(wanted)) reader.skim([wanted]);
    }
  }

  /** A record's first bytes, up to `most`. It must not have been sent yet. */
  bytesOf({ start, end }: Span, most: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(end - start, most));
    this.ring.copy(start, start + bytes.length, bytes, 0);
    return bytes;
  }

  private findsByBytes(needle: Buffer): boolean {
    return this.dialect?.encoding === 'utf-8' || needle.every((byte) => byte < 128);
  }

  private lineAt(offset: number): number {
    const { endedLines, bytes } = readCounts(this.ring);
    const unsent = Buffer.alloc(offset - bytes);
    this.ring.copy(bytes, offset, unsent, 0);
    const lineEnd = this.dialect?.lineEnd.charCodeAt(0);
    return unsent.reduce((line, byte) => line + Number(byte === lineEnd), endedLines + 1);
  }
}
