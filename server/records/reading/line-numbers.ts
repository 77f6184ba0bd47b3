import { type Dialect, unitSize } from '../../../shared/formats/dialect.ts';
import { decode } from '../../../shared/formats/encoding.ts';
import type { StreamWindow } from '../../pipe/stream-window.ts';

/** How many lines end before an offset, from the exact count of those written. Null if the bytes are gone. */
export function endedLinesAt(window: StreamWindow, offset: number, dialect: Dialect): number | null {
  const { endedLines, bytes } = window.counts();
  const unit = unitSize(dialect);
  const [from = 0, to = 0] = [offset, bytes].map((at) => at - (at % unit)).sort((one, other) => one - other);
  const between = Buffer.alloc(to - from);
  if (to > from && !window.copy(from, to, between, 0)) return null;
  const text = unit === 1 ? between.toString('latin1') : decode(between, dialect.encoding);
  let count = 0;
  for (let at = text.indexOf(dialect.lineEnd); at >= 0; at = text.indexOf(dialect.lineEnd, at + 1)) count++;
  return endedLines + (offset < bytes ? -count : count);
}

/** The lines in a stream's first bytes, one that has only begun included. */
export function linesIn(window: StreamWindow, bytes: number, dialect: Dialect): number | null {
  if (bytes === 0) return 0;
  const before = endedLinesAt(window, bytes - 1, dialect);
  return before === null ? null : before + 1;
}
