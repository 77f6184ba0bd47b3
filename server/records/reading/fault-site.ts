// Where in the stream a fault is, and the bytes around it.
import type { Dialect } from '../../../shared/formats/dialect.ts';
import { decode } from '../../../shared/formats/encoding.ts';
import type { Place } from '../../../shared/status.ts';

/** So many code units are kept on each side of a fault. */
export const CONTEXT = 1024;

export interface FaultSite {
  place: Place;
  /** The offset of the first of the bytes. */
  from: number;
  bytes: Buffer;
}

/** From the first bytes of a record, which starts at `start` in `line`. */
export function siteIn(
  record: Buffer,
  start: number,
  line: number,
  offset: number,
  dialect: Dialect,
): FaultSite {
  const at = offset - start;
  const lines = decode(record.subarray(0, at), dialect.encoding).split(dialect.lineEnd);
  const place = { line: line + lines.length - 1, column: [...(lines.at(-1) ?? '')].length + 1, offset };
  const from = Math.max(0, at - CONTEXT);
  return { place, from: start + from, bytes: record.subarray(from, at + CONTEXT) };
}

/**
 * The site's bytes from a line's start, or failing that from after a comma, so that a key stays with its
 * value. It starts past `after`, unless the fault does not.
 */
export function excerptOf(
  { place, from, bytes }: FaultSite,
  after: number,
  dialect: Dialect,
): { start: number; line: number; bytes: Buffer } {
  const at = Math.max(0, place.offset - from);
  const least = Math.min(at, Math.max(0, after + 1 - from));
  const before = bytes.subarray(0, at);
  const found = [dialect.lineEnd, ','].map((mark) => before.indexOf(mark, least)).find((index) => index >= 0);
  const first = found === undefined ? least : found + (dialect.encoding === 'utf-16le' ? 2 : 1);
  const lines = decode(before.subarray(first), dialect.encoding).split(dialect.lineEnd).length;
  return { start: from + first, line: place.line - lines + 1, bytes: bytes.subarray(first) };
}
