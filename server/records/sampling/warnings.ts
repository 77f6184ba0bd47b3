// What is well formed, but may well break a consumer.

import { isUtf8 } from 'node:buffer';
import { doubtAbout } from '../../../shared/formats/cell-values.ts';
import { DELIMITERS, type Dialect, delimiterOption } from '../../../shared/formats/dialect.ts';
import type { RecordReader } from '../reading/record-reader.ts';
import { MAX_SAMPLE, textOf } from '../reading/sample.ts';
import type { RecordSpan } from '../reading/spans.ts';

const MAX_WARNINGS = 100;
const LONGEST_BOM = 3;
const BAD_UTF8 = 'bytes that are not UTF-8';

export interface Warning {
  line: number;
  reason: string;
}

/** How many bytes at the end may be the start of a character that is not complete. */
function cutLength(bytes: Buffer): number {
  for (let length = 1; length <= 3; length++) {
    const byte = bytes[bytes.length - length] ?? 0;
    if (byte < 0x80) return 0;
    if (byte >= 0xc0) return length < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? length : 0;
  }
  return 0;
}

export class Warnings {
  private readonly found: Warning[] = [];
  private cut = Buffer.alloc(0);
  private header: Buffer | undefined;
  headerLength = Number.POSITIVE_INFINITY;
  private hasSeenRow = false;

  constructor(private readonly reader: RecordReader) {}

  get all(): Warning[] {
    return this.found.toSorted((one, other) => one.line - other.line);
  }

  /** To be called with each slice, before it is walked. JSON is UTF-8, whatever its bytes look like. */
  examineBytes({ encoding, encodingIs, json, lineEnd }: Dialect): void {
    if (this.found.length >= MAX_WARNINGS || (encoding !== 'utf-8' && !(json && encodingIs === 'weak')))
      return;
    const fresh = this.reader.fresh();
    const joined = this.cut.length > 0 ? Buffer.concat([this.cut, fresh]) : fresh;
    const bytes = joined.subarray(0, joined.length - cutLength(joined));
    this.cut = Buffer.from(joined.subarray(bytes.length));
    if (isUtf8(bytes)) return;
    for (let start = 0, line = this.reader.line; start < bytes.length; line++) {
      const end = bytes.indexOf(lineEnd, start) + 1 || bytes.length;
      if (!isUtf8(bytes.subarray(start, end))) this.add(line, BAD_UTF8);
      start = end;
    }
  }

  /** After a gap. */
  forgetBytes(): void {
    this.cut = Buffer.alloc(0);
  }

  /** To be called before the stream's last record is ended. */
  finish(): void {
    if (this.cut.length > 0) this.add(this.reader.line, BAD_UTF8);
  }

  examineValue({ line, detail }: RecordSpan): void {
    if (detail > 0) this.add(line + detail - 1, 'a lone surrogate, which is no character');
  }

  /** A quick test, by its length alone. */
  mayBeHeader({ start, end }: RecordSpan): boolean {
    const extra = end - start - this.headerLength;
    return extra >= 0 && extra <= LONGEST_BOM;
  }

  /** The header too. */
  examineRow(span: RecordSpan, dialect: Dialect): void {
    const { header, reader } = this;
    if (header) {
      // A second file may bring its byte-order mark.
      const extra = span.end - span.start - header.length;
      if (
        (extra === 0 || extra === (dialect.bom || LONGEST_BOM)) &&
        reader.endsIn(span, header) &&
        /^\ufeff?$/.test(textOf(reader.bytesOf(span, extra), dialect))
      )
        this.add(span.line, 'the header again');
      return;
    }
    const { csv } = dialect;
    if (span.line === csv?.headerLine) this.header = Buffer.from(reader.bytesOf(span, MAX_SAMPLE));
    this.headerLength = this.header?.length ?? this.headerLength;
    if (this.hasSeenRow) return;
    this.hasSeenRow = true;
    for (const { column } of csv?.undecided ?? [])
      this.add(
        span.line,
        `the decimal mark of column ${column + 1} cannot be decided: ${doubtAbout(csv, column)}`,
      );
    if (csv?.columns !== 1 || csv.foreign) return;
    const text = textOf(reader.bytesOf(span, MAX_SAMPLE), dialect);
    const other = DELIMITERS.find((delimiter) => delimiter !== csv.delimiter && text.includes(delimiter));
    this.add(
      span.line,
      `only one column was found; ${other ? `try ${delimiterOption(other)}` : '--delimiter names another delimiter'}`,
    );
  }

  private add(line: number, reason: string): void {
    const { found } = this;
    if (found.length < MAX_WARNINGS && !found.some((known) => known.line === line && known.reason === reason))
      found.push({ line, reason });
  }
}
