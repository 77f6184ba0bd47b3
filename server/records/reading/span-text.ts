// The text of the records that a reader visits. Decoding a slice at once costs a tenth of decoding each record.
import { isAscii } from 'node:buffer';
import { type Dialect, unitSize } from '../../../shared/formats/dialect.ts';
import { REACH } from '../../kernel/layout.ts';
import type { Reader } from './hex-row-reader.ts';
import { textOf } from './sample.ts';
import type { RecordSpan } from './spans.ts';

/** A slice that is not all ASCII is decoded record by record, so this is short. */
const BLOCK = 16384;

export class SpanText {
  private start = 0;
  private end = 0;
  private text: string | null = null;

  /** Up to the record's first `REACH` bytes. */
  of(span: RecordSpan, reader: Reader, dialect: Dialect): string {
    const { start, end } = span;
    if (end - start <= BLOCK && (start < this.start || end > this.end)) {
      const bytes = reader.bytesOf({ ...span, end: reader.offset }, BLOCK);
      [this.start, this.end] = [start, start + bytes.length];
      this.text = unitSize(dialect) === 1 && isAscii(bytes) ? bytes.toString('latin1') : null;
    }
    return this.text !== null && end - start <= BLOCK
      ? this.text.slice(start - this.start, end - this.start)
      : textOf(reader.bytesOf(span, REACH), dialect);
  }
}
