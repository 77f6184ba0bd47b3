// The last records that a consumer took before it went, read again from the window, none left out.
import { type Dialect, withoutElements } from '../../../shared/formats/dialect.ts';
import type { Sample } from '../../../shared/status.ts';
import { HEAD_SIZE, type StreamWindow } from '../../pipe/stream-window.ts';
import { endedLinesAt } from '../reading/line-numbers.ts';
import { RecordReader } from '../reading/record-reader.ts';
import { MAX_SAMPLE, sampleFrom } from '../reading/sample.ts';
import type { RecordSpan } from '../reading/spans.ts';
import { findUnusual } from './unusual.ts';

/** Twice what a consumer usually reads at once, so the record that it was on is among these bytes. */
const LAST_BYTES = 131072;
/** Starting this much earlier lets a wrong guess at where a record starts right itself. */
const RUN_UP = 131072;

export function readLast(
  window: StreamWindow,
  dialect: Dialect,
  consumed: number,
  isWhole: boolean,
): Sample[] {
  const reader = new RecordReader(withoutElements(dialect), window);
  const samples: Sample[] = [];
  const visit = (span: RecordSpan): boolean => {
    // A blank line is no record of JSON or CSV, but can end a consumer all the same.
    if (span.start < consumed && span.end >= consumed - LAST_BYTES)
      samples.push(sampleFrom(reader, span, dialect, 'last', samples.at(-1)?.offset ?? null));
    return span.start < consumed;
  };
  // The record that was only begun is read to its end, so that it does not look cut.
  const to = Math.min(window.read, consumed + MAX_SAMPLE);
  if (to > HEAD_SIZE) {
    const ended = endedLinesAt(window, to, dialect);
    const jump = (from: number): boolean => ended !== null && reader.jump(from, to, ended + 1);
    const near = Math.max(window.oldest, consumed - LAST_BYTES - RUN_UP);
    if (!(jump(near) && reader.pending().length > to - consumed + LAST_BYTES) && !jump(window.oldest))
      return [];
  }
  while (reader.walk(visit) && reader.offset < to - 1 && reader.load(to));
  if (reader.offset < to && reader.load(to)) reader.walk(visit);
  if (isWhole && to === window.read) {
    reader.finish(visit);
    return samples;
  }
  const open = reader.open();
  if (open && open.start > (samples.at(-1)?.offset ?? -1) && visit(open)) {
    const last = samples.at(-1);
    // Nothing says how it would have gone on.
    if (last?.offset === open.start) last.size = null;
  }
  return samples;
}

/** With `isExact`, the last record is the one to look at. `isWhole` says that the input has ended. */
export function lastRecords(
  window: StreamWindow,
  dialect: Dialect,
  consumed: number,
  { isExact, isWhole, marksNone }: { isExact: boolean; isWhole: boolean; marksNone: boolean },
): Sample[] {
  const samples =
    dialect.format === 'binary'
      ? []
      : readLast(window, dialect, consumed, isWhole).filter((sample) => !sample.isPreamble);
  if (marksNone && !isExact) return samples;
  const reasons = findUnusual(samples, dialect);
  return samples.map((sample, index) => {
    const reason = reasons[index] ?? (sample.fault && { field: null, words: sample.fault.reason });
    const isLast = index === samples.length - 1;
    const unusual = isExact
      ? isLast && (reason ?? { field: null, words: 'the last record that was read' })
      : reason;
    return unusual ? { ...sample, unusual, keptAs: 'pinned' } : sample;
  });
}
