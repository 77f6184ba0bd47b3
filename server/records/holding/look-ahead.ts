// Reads the records that lie ahead of the writer, from wherever in the stream it is first needed.
import { type Dialect, type FormatChoice, withoutElements } from '../../../shared/formats/dialect.ts';
import { REACH } from '../../kernel/layout.ts';
import { HEAD_SIZE, type StreamWindow } from '../../pipe/stream-window.ts';
import { Detector } from '../reading/detector.ts';
import { endedLinesAt } from '../reading/line-numbers.ts';
import { RecordReader } from '../reading/record-reader.ts';
import { textOf } from '../reading/sample.ts';
import { SpanText } from '../reading/span-text.ts';
import type { RecordSpan, Tally, Visit } from '../reading/spans.ts';

/** Starting this far back lets a wrong guess at where a record starts right itself before it matters. */
const RUN_UP = REACH / 2;

export class LookAhead {
  private readonly detector: Detector;
  private reader: RecordReader | null = null;
  private readonly text = new SpanText();
  private tally: Tally | undefined;
  private hasPlace = false;
  /** Without a place: how far the stream is known to have no start of a record. */
  private searched = 0;

  /** `onRestart` is called before records are visited a second time. */
  constructor(
    private readonly window: StreamWindow,
    format: FormatChoice,
    private readonly onRestart: () => void,
    /** For a new reader: what may pass over records in place of the visitor. */
    private readonly tallyFor: (reader: RecordReader) => Tally | undefined,
  ) {
    this.detector = new Detector(window.head, format);
  }

  get dialect(): Dialect | null {
    return this.detector.dialect;
  }

  /** How far it has read. */
  get offset(): number {
    return this.hasPlace && this.reader ? this.reader.offset : this.searched;
  }

  open(): RecordSpan | null {
    return this.hasPlace ? (this.reader?.open() ?? null) : null;
  }

  /** Starts again from where the writer is. */
  goBack(): void {
    this.reader = null;
    this.hasPlace = false;
  }

  /** Settles the dialect and the place to read from. */
  orient(hasEnded: boolean): void {
    if (this.detector.update(this.window.read, hasEnded)) this.goBack();
    if (this.hasPlace || !this.dialect) return;
    this.onRestart();
    if (!this.reader) {
      this.reader = new RecordReader(withoutElements(this.dialect), this.window);
      this.tally = this.tallyFor(this.reader);
    }
    const written = this.window.written;
    const from = Math.max(written - RUN_UP, this.window.oldest);
    this.searched = Math.min(this.window.read, written + REACH);
    const line = (dialect: Dialect): number => (endedLinesAt(this.window, this.searched, dialect) ?? 0) + 1;
    this.hasPlace = written < HEAD_SIZE || this.reader.jump(from, this.searched, line(this.dialect));
  }

  /** Visits what has arrived. While `needle` gives one, lines without it are passed over. */
  read(visit: Visit, hasEnded: boolean, needle: () => Buffer | null): void {
    const { reader, window } = this;
    if (!reader || !this.hasPlace) return;
    const upTo = window.read;
    while (reader.walk(visit, this.tally)) {
      const before = reader.offset;
      if (!reader.load(upTo)) throw new Error('the buffer moved on');
      if (reader.offset === before) {
        if (hasEnded) reader.finish(visit);
        return;
      }
      const wanted = needle();
      if (wanted) reader.skim(wanted);
    }
  }

  /** A record's first bytes, up to `most`. It must not have been sent yet. */
  endingOf(span: RecordSpan): string {
    return this.reader?.endingOf(span) ?? '';
  }

  bytesOf({ start, end }: RecordSpan, most: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(end - start, most));
    this.window.copy(start, start + bytes.length, bytes, 0);
    return bytes;
  }

  /** `isVisited` says that the reader is at it just now. */
  textOf(span: RecordSpan, dialect: Dialect, isVisited: boolean): string {
    return isVisited && this.reader
      ? this.text.of(span, this.reader, dialect)
      : textOf(this.bytesOf(span, REACH), dialect);
  }
}
