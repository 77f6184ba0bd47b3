// Finds a line, and the record that it is in, among the bytes that are still at hand.
import { type Dialect, unitSize } from '../../../shared/formats/dialect.ts';
import type { Sample } from '../../../shared/status.ts';
import { HEAD_SIZE, type StreamWindow } from '../../pipe/stream-window.ts';
import { readLast } from './post-mortem.ts';

/** A stretch of the stream, and the line that its first byte is in. */
export interface Stretch {
  bytes: Buffer;
  offset: number;
  line: number;
}

export function countOf(bytes: Buffer, byte: number): number {
  let count = 0;
  for (let at = bytes.indexOf(byte); at >= 0; at = bytes.indexOf(byte, at + 1)) count++;
  return count;
}

/** What is left of all that was written: its start, and its end if that is further on. */
export function stretchesOf(window: StreamWindow, lineEnd: number): Stretch[] {
  const { bytes: written, endedLines } = window.counts();
  const head = { bytes: window.head.subarray(0, Math.min(written, HEAD_SIZE)), offset: 0, line: 1 };
  const offset = Math.max(HEAD_SIZE, window.oldest);
  const bytes = Buffer.allocUnsafe(Math.max(0, written - offset));
  if (bytes.length === 0 || !window.copy(offset, written, bytes, 0)) return [head];
  return [head, { bytes, offset, line: endedLines - countOf(bytes, lineEnd) + 1 }];
}

function offsetIn(
  { bytes, offset, line: first }: Stretch,
  line: number,
  lineEnd: number,
): number | undefined {
  let at = 0;
  for (let next = first; next < line && at >= 0; next++) at = bytes.indexOf(lineEnd, at) + 1 || -1;
  return at < 0 || at >= bytes.length || line < first || (line === first && offset > 0)
    ? undefined
    : offset + at;
}

export function recordAtLine(window: StreamWindow, dialect: Dialect, line: number): Sample | undefined {
  if (dialect.format === 'binary' || unitSize(dialect) > 1) return undefined;
  const lineEnd = dialect.lineEnd.charCodeAt(0);
  const offset = stretchesOf(window, lineEnd)
    .map((stretch) => offsetIn(stretch, line, lineEnd))
    .find((found) => found !== undefined);
  const upTo = offset === undefined ? 0 : Math.max(offset, dialect.bom) + 1;
  const sample = upTo > 0 ? readLast(window, dialect, upTo, window.hasInputEnded).at(-1) : undefined;
  return sample && { ...sample, keptAs: 'pinned', follows: null };
}
