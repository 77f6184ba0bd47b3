// Records on their way into the field table. The work waits until there is time for it, or somebody
// asks: most runs never look at the fields, and a stream's first moments are its busiest.
import type { Dialect } from '../../shared/formats/dialect.ts';
import { type Fields, FieldTable } from '../../shared/formats/fields.ts';
import { REACH } from '../kernel/layout.ts';
import { HEAD_SIZE } from '../pipe/stream-window.ts';
import type { Reader } from './hex-row-reader.ts';
import type { ByteSource, RecordSpan } from './record-reader.ts';
import { textOf } from './sample.ts';

export const FIRST_MEGABYTE = 1048576;
/** Past the first megabyte, so many bytes are taken each millisecond, and so many may wait. */
const LATER = { bytesPerMillisecond: 1000, most: 1048576, perRecord: 32 };

interface Queued {
  start: number;
  end: number;
  line: number;
  /** Null while the bytes are in the head of the stream, which is kept anyway. */
  bytes: Buffer | null;
}

export class FieldBacklog {
  isSampled = false;
  private readonly table: FieldTable;
  private queue: Queued[] = [];
  private allowance = LATER.most / 8;
  private copied = 0;

  constructor(
    dialect: Dialect,
    private readonly source: ByteSource,
  ) {
    this.table = new FieldTable(dialect);
  }

  get applies(): boolean {
    return this.table.applies;
  }

  earn(milliseconds: number): void {
    this.allowance = Math.min(
      LATER.most - this.copied,
      this.allowance + milliseconds * LATER.bytesPerMillisecond,
    );
  }

  offer(span: RecordSpan, reader: Reader): void {
    const { start, end, line } = span;
    const isTaken = start < FIRST_MEGABYTE || this.allowance > 0;
    if (!isTaken || end - start > REACH) this.isSampled = true;
    if (!isTaken) return;
    const bytes = end <= HEAD_SIZE ? null : Buffer.from(reader.bytesOf(span, REACH));
    this.queue.push({ start, end, line, bytes });
    this.copied += cost(bytes);
    this.allowance -= cost(bytes);
  }

  catchUp(dialect: Dialect, hasTime: () => boolean): void {
    let done = 0;
    for (const { start, end, line, bytes } of this.queue) {
      if (done % 16 === 0 && !hasTime()) break;
      const record = bytes ?? Buffer.allocUnsafe(end - start);
      if (!bytes) this.source.copy(start, end, record, 0);
      this.table.add(textOf(record, dialect), line);
      this.copied -= cost(bytes);
      done++;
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
