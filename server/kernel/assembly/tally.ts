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

function increment(tally: usize, bin: usize): void {
  const address = tally + (bin << 3);
  store<u64>(address, load<u64>(address, TALLY_BINS) + 1, TALLY_BINS);
}

function countLong(tally: usize, length: i64): void {
  const octave = 63 - clz(length);
  const step = (length >> (octave - 4)) & (BINS_PER_OCTAVE - 1);
  increment(tally, usize(EXACT_BINS + (octave - EXACT_BITS) * BINS_PER_OCTAVE + step));
  const least = load<f64>(tally, TALLY_LONG_MIN);
  if (least === 0 || f64(length) < least) store<f64>(tally, f64(length), TALLY_LONG_MIN);
  store<f64>(tally, max(load<f64>(tally, TALLY_LONG_MAX), f64(length)), TALLY_LONG_MAX);
}

/** Reads up to 63 bytes past `end`, and ignores them. */
export function count(tally: usize, start: usize, end: usize, lineEnd: i32): void {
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
      if (length < EXACT_BINS) inline.always(increment(tally, usize(length)));
      else countLong(tally, length);
    }
  }
  store<f64>(tally, load<f64>(tally, TALLY_BYTES) + f64(end - start), TALLY_BYTES);
  store<f64>(tally, load<f64>(tally, TALLY_ENDED_LINES) + f64(lines), TALLY_ENDED_LINES);
  store<f64>(tally, f64(i64(end) - 1 - previous), TALLY_OPEN_LENGTH);
}
