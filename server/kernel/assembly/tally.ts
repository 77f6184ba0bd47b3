// Counts lines and their lengths, 64 bytes a step. server/pipe/tally-plain.ts is its plain twin.
import {
  BINS_PER_OCTAVE,
  EXACT_BINS,
  EXACT_BITS,
  TALLY_BINS,
  TALLY_BYTES,
  TALLY_ENDED_LINES,
  TALLY_LONG_MAX,
  TALLY_LONG_MIN,
  TALLY_OPEN_LENGTH,
} from '../layout';
import { matches64 } from './search';

function add(tally: usize, bin: usize, lines: u64): void {
  const address = tally + (bin << 3);
  store<u64>(address, load<u64>(address, TALLY_BINS) + lines, TALLY_BINS);
}

function countLong(tally: usize, length: i64): void {
  const octave = 63 - clz(length);
  const step = (length >> (octave - 4)) & (BINS_PER_OCTAVE - 1);
  add(tally, usize(EXACT_BINS + (octave - EXACT_BITS) * BINS_PER_OCTAVE + step), 1);
  const least = load<f64>(tally, TALLY_LONG_MIN);
  if (least === 0 || f64(length) < least) store<f64>(tally, f64(length), TALLY_LONG_MIN);
  store<f64>(tally, max(load<f64>(tally, TALLY_LONG_MAX), f64(length)), TALLY_LONG_MAX);
}

function countEach(tally: usize, start: usize, end: usize, lineEnd: i32): void {
  const wanted = i8x16.splat(i8(lineEnd));
  let previous = i64(start) - 1 - i64(load<f64>(tally, TALLY_OPEN_LENGTH));
  let lines: i64 = 0;
  for (let block = start; block < end; block += 64) {
    let found = inline.always(matches64(block, wanted));
    if (end - block < 64) found &= (u64(1) << u64(end - block)) - 1;
    lines += popcnt(found);
    while (found) {
      const at = i64(block) + ctz(found);
      const length = at - previous;
      previous = at;
      found &= found - 1;
      if (length < EXACT_BINS) inline.always(add(tally, usize(length), 1));
      else countLong(tally, length);
    }
  }
  store<f64>(tally, load<f64>(tally, TALLY_BYTES) + f64(end - start), TALLY_BYTES);
  store<f64>(tally, load<f64>(tally, TALLY_ENDED_LINES) + f64(lines), TALLY_ENDED_LINES);
  store<f64>(tally, f64(i64(end) - 1 - previous), TALLY_OPEN_LENGTH);
}

/** Counts lines of one short length from the start of one, a block at a time. Returns where they stop. */
function countRun(tally: usize, start: usize, end: usize, lineEnd: i32, length: usize): usize {
  const wanted = i8x16.splat(i8(lineEnd));
  const stride = usize(64) - (usize(64) % length);
  const inStride = u64(-1) >> (u64(64) - u64(stride));
  let expected: u64 = 0;
  for (let place = length; place <= stride; place += length) expected |= u64(1) << u64(place - 1);
  let at = start;
  while (at + 64 <= end && (inline.always(matches64(at, wanted)) & inStride) === expected) at += stride;
  const lines = (at - start) / length;
  add(tally, length, lines);
  store<f64>(tally, load<f64>(tally, TALLY_BYTES) + f64(at - start), TALLY_BYTES);
  store<f64>(tally, load<f64>(tally, TALLY_ENDED_LINES) + f64(lines), TALLY_ENDED_LINES);
  return at;
}

/** Reads up to 63 bytes past `end`, and ignores them. */
export function count(tally: usize, start: usize, end: usize, lineEnd: i32): void {
  let at = start;
  const found = end - start >= 128 ? matches64(start, i8x16.splat(i8(lineEnd))) : 0;
  // Ids, numbers and fixed-width rows come in long runs, where a line at a time would be the slow part.
  if (popcnt(found) >= 2) {
    at += usize(ctz(found)) + 1;
    countEach(tally, start, at, lineEnd);
    at = countRun(tally, at, end, lineEnd, usize(ctz(found & (found - 1)) - ctz(found)));
  }
  countEach(tally, at, end, lineEnd);
}
