// Turns a record's place into a sample that outlives the window.
import { isAscii } from 'node:buffer';
import type { Filter } from '../../../shared/filters/filter.ts';
import { splitCells } from '../../../shared/formats/csv-cells.ts';
import { type Dialect, unitSize } from '../../../shared/formats/dialect.ts';
import { decode } from '../../../shared/formats/encoding.ts';
import type { Fault, KeptAs, Sample } from '../../../shared/status.ts';
import { Verdict } from '../../kernel/layout.ts';
import { reasonOf } from './reasons.ts';
import type { RecordSpan } from './spans.ts';

/** A longer record is cut for display. */
export const MAX_SAMPLE = 65536;

export function isPreamble(span: RecordSpan, { csv }: Dialect): boolean {
  return csv !== null && span.line < csv.dataLine;
}

export function isMalformed(span: RecordSpan, dialect: Dialect): boolean {
  return span.verdict > Verdict.Blank && !isPreamble(span, dialect);
}

export function textOf(bytes: Buffer, dialect: Dialect): string {
  return unitSize(dialect) === 1 && isAscii(bytes)
    ? bytes.toString('latin1')
    : decode(bytes, dialect.encoding);
}

/** The bytes that every match of a filter has, where they can be searched for without decoding. */
export function needleOf({ literal }: Filter, { encoding }: Dialect): Buffer | null {
  const bytes = literal === null ? null : Buffer.from(literal);
  return bytes && (encoding === 'utf-8' || isAscii(bytes)) ? bytes : null;
}

function faultOf(span: RecordSpan, bytes: Buffer, text: string, dialect: Dialect): Fault {
  const { csv } = dialect;
  const before = span.faultAt - span.start;
  const isCount = span.verdict === Verdict.FieldCount;
  const rest = bytes.subarray(isCount ? 0 : Math.max(0, before)).subarray(0, 300);
  const reason = reasonOf(span, text, { bytes: rest, text: isCount ? '' : textOf(rest, dialect) }, dialect);
  if (csv && isCount && span.detail > csv.columns)
    return { reason, at: splitCells(text, csv).slice(0, csv.columns).join(csv.delimiter).length };
  return {
    reason,
    at: before < 0 || before > bytes.length ? null : textOf(bytes.subarray(0, before), dialect).length,
  };
}

export function sampleOf(
  span: RecordSpan,
  bytes: Buffer,
  dialect: Dialect,
  keptAs: KeptAs,
  follows: number | null,
): Sample {
  const raw = bytes.toString('latin1');
  const text = unitSize(dialect) === 1 && isAscii(bytes) ? raw : decode(bytes, dialect.encoding);
  return {
    line: span.line,
    offset: span.start,
    size: span.end - span.start,
    raw,
    text,
    follows,
    isPreamble: isPreamble(span, dialect),
    fault: isMalformed(span, dialect) ? faultOf(span, bytes, text, dialect) : null,
    keptAs,
  };
}

/** A record from its reader, with its line end. */
export function sampleFrom(
  reader: { bytesOf(span: RecordSpan, most: number): Buffer; endingOf(span: RecordSpan): string },
  span: RecordSpan,
  dialect: Dialect,
  keptAs: KeptAs,
  follows: number | null,
): Sample {
  const sample = sampleOf(span, reader.bytesOf(span, MAX_SAMPLE), dialect, keptAs, follows);
  sample.ending = reader.endingOf(span);
  return sample;
}
