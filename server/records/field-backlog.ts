// Records on their way into the field table. The work waits until there is time for it, or somebody
// asks: most runs never look at the fields, and a stream's first moments are its busiest.
import type { Dialect } from '../../shared/formats/dialect.ts';
import { type Fields, FieldTable } from '../../shared/formats/fields.ts';
import { REACH } from '../kernel/layout.ts';
import { HEAD_SIZE } from '../pipe/stream-window.ts';
import type { Reader } from './hex-row-reader.ts';
import type { RecordSpan } from './record-reader.ts';
import { textOf } from './sample.ts';
import type { ByteSource } from './walker-buffer.ts';

export const FIRST_MEGABYTE = 1048576;
/** Past the first megabyte, so many bytes are taken each millisecond, and so many may wait. */
const LATER = { bytesPerMillisecond: 1000, most: 1048576, perRecord: 32 };

/** Three numbers stand for a record in the queue: objects would take several times the memory. */
const QUEUED_SIZE = 3;

export class FieldBacklog {
  isSampled = false;
  private readonly table: FieldTable;
  /** Each record's start, end and line. */
  private queue: number[] = [];
  /** By their start. Records in the head of the stream need no copy, since that is kept anyway. */
  private readonly copies = new Map<number, Buffer>();
  private allowance: number;
  private readonly most: number;
  private copied = 0;

  constructor(
    dialect: Dialect,
    private readonly source: ByteSource,
    memoryShare: number,
  ) {
    this.most = LATER.most * memoryShare;
    this.allowance = this.most / 8;
    this.table = new FieldTable(dialect);
  }

  get applies(): boolean {
    return this.table.applies;
  }

  earn(milliseconds: number): void {
    this.allowance = Math.min(
      this.most - this.copied,
      this.allowance + milliseconds * LATER.bytesPerMillisecond,
    );
  }

  offer(span: RecordSpan, reader: Reader): void {
    const { start, end, line } = span;
    const isTaken = start < FIRST_MEGABYTE || this.allowance > 0;
    if (!isTaken || end - start > REACH) this.isSampled = true;
    if (!isTaken) return;
    const bytes = end <= HEAD_SIZE ? null : Buffer.from(reader.bytesOf(span, REACH));
    this.queue.push(start, end, line);
    if (bytes) this.copies.set(start, bytes);
    this.copied += cost(bytes);
    this.allowance -= cost(bytes);
  }

  catchUp(dialect: Dialect, hasTime: () => boolean): void {
    let done = 0;
    for (; done < this.queue.length && (done % 16 > 0 || hasTime()); done += QUEUED_SIZE) {
      const [start = 0, end = 0, line = 0] = this.queue.slice(done, done + QUEUED_SIZE);
      const bytes = this.copies.get(start) ?? null;
      this.copies.delete(start);
      const record = bytes ?? Buffer.allocUnsafe(end - start);
      if (!bytes) this.source.copy(start, end, record, 0);
      this.table.add(textOf(record, dialect), line);
      this.copied -= cost(bytes);
    }
    if (done > 0) this.queue = this.queue.slice(done);
  }

  /** What is still waiting makes the summary a sample. */
  summary(): Fields {
    return { ...this.table.summary(), isSampled: this.isSampled || this.queue.length > 0 };
  }
}

function cost(bytes: Buffer | null): number {
  return bytes ? bytes.length + LATER.perRecord : 0;
}
