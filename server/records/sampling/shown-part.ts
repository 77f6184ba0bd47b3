// Which part of a record stands for it in a view. That is its start, unless what matters lies further on.
import type { Dialect } from '../../../shared/formats/dialect.ts';
import type { KeptAs, Sample } from '../../../shared/status.ts';
import { excerptOf } from '../reading/fault-site.ts';
import type { RecordReader } from '../reading/record-reader.ts';
import { MAX_SAMPLE, sampleFrom, sampleOf } from '../reading/sample.ts';
import type { RecordSpan } from '../reading/spans.ts';

/** `after` is the offset of the last element of this record that was listed. */
export function faultSample(
  reader: RecordReader,
  span: RecordSpan,
  dialect: Dialect,
  keptAs: KeptAs,
  follows: number | null,
  after: number,
): Sample {
  const site = reader.siteOf(span);
  const isFar = span.faultAt - span.start >= MAX_SAMPLE || after > span.start;
  const { bytes, ...part } = isFar
    ? excerptOf(site, after, dialect)
    : { bytes: reader.bytesOf(span, MAX_SAMPLE) };
  const sample = sampleOf({ ...span, ...part }, bytes, dialect, keptAs, follows);
  const { fault } = sample;
  // The walker only finds that a row has too many fields at its end. The fault is at the first of those.
  const isEarlier =
    dialect.csv && fault?.at != null && span.faultAt === span.end && site.place.line === span.line && !isFar;
  const before = isEarlier ? sample.text.slice(0, fault.at ?? 0) : null;
  const place =
    before === null || dialect.encoding !== 'utf-8'
      ? site.place
      : { line: span.line, column: [...before].length + 1, offset: span.start + Buffer.byteLength(before) };
  return { ...sample, size: isFar ? null : sample.size, fault: fault && { ...fault, place } };
}

/** A long line of text that is redrawn with CR is shown by its end. */
export function textSample(
  reader: RecordReader,
  span: RecordSpan,
  dialect: Dialect,
  keptAs: KeptAs,
  follows: number | null,
): Sample {
  const end = span.end - span.start > MAX_SAMPLE ? reader.endOf(span) : null;
  const redrawn = end && dialect.encoding === 'utf-8' ? end.indexOf('\r') : -1;
  return end && redrawn >= 0 && redrawn < end.length - 1
    ? { ...sampleOf(span, end.subarray(redrawn), dialect, keptAs, follows), size: null }
    : sampleFrom(reader, span, dialect, keptAs, follows);
}
