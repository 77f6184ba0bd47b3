// The walker's table of the records that it has found.
import { News, SPAN_FIELDS, Verdict } from '../../kernel/layout.ts';

/** A record's place, in bytes from the start of the stream. The reader reuses one object for all. */
export interface RecordSpan {
  start: number;
  end: number;
  line: number;
  verdict: Verdict;
  faultAt: number;
  detail: number;
  news: News;
}

export function noSpan(): RecordSpan {
  return { start: -1, end: 0, line: 0, verdict: Verdict.Good, faultAt: 0, detail: 0, news: News.None };
}

/** Returning false stops the reading after this record. */
export type Visit = (span: RecordSpan) => boolean;

/** Takes good records with nothing new in them, in place of a visit to each. */
export interface Tally {
  /** How many it would take, from the one that starts there. */
  most(start: number): number;
  /** Rows of about this length may be the header again, and are visited. */
  headerLength(): number;
  add(count: number, lastStart: number): void;
}

/** A byte-order mark and a CR. */
const HEADER_SLACK = 6;

/** Returns how many spans it has taken. The last of a run is left, so that the newest record is always visited. */
export function tallySpans(
  spans: Float64Array,
  first: number,
  end: number,
  unit: number,
  tally: Tally,
): number {
  const stop = Math.min(end, first + 1 + tally.most((spans[first * SPAN_FIELDS] as number) * unit));
  const header = tally.headerLength();
  let next = first;
  for (let row = first * SPAN_FIELDS; next < stop; next++, row += SPAN_FIELDS) {
    const extra = ((spans[row + 1] as number) - (spans[row] as number)) * unit - header;
    if (spans[row + 3] !== Verdict.Good || spans[row + 5] !== 0 || spans[row + 6] !== News.None) break;
    if (extra >= 0 && extra <= HEADER_SLACK) break;
  }
  const count = Math.max(0, next - first - 1);
  if (count > 0) tally.add(count, (spans[(next - 2) * SPAN_FIELDS] as number) * unit);
  return count;
}
