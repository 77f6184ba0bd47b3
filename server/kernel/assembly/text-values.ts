// CSV and logfmt have only text, so a value's type is what its text reads as.
import { ValueType } from '../layout';
import { readCell, Short } from './numbers';
import { isSpace } from './walker-state';

export const QUOTE = 34;
export const BACKSLASH = 92;
export const SPACE = 32;
/** The first byte of U+2212. */
const MINUS_SIGN = 0xe2;

function isBoolean(start: usize, length: usize): bool {
  const letters = load<u32>(start) | 0x20202020;
  // "true" and "fals"
  if (length === 4) return letters === 0x65757274;
  return length === 5 && letters === 0x736c6166 && (load<u8>(start, 4) | 32) === 101;
}

export function skipSpace(start: usize, end: usize): usize {
  let at = start;
  while (at < end && isSpace(load<u8>(at))) at++;
  return at;
}

/** A number's value is left in `Short.value`. */
export function typeOfText(from: usize, to: usize, decimal: i32): i32 {
  const start = skipSpace(from, to);
  let end = to;
  while (end > start && isSpace(load<u8>(end - 1))) end--;
  if (end === start) return ValueType.Empty;
  // A number ends in a digit, a point, a comma or a bracket.
  if (u32(load<u8>(end - 1) - 41) < 17 && (load<u8>(start) < 58 || load<u8>(start) === MINUS_SIGN)) {
    Short.value = readCell(start, end, decimal);
    if (!Number.isNaN(Short.value)) return Short.type;
  }
  return isBoolean(start, end - start) ? ValueType.Boolean : ValueType.String;
}

/** A quick test that most text passes. */
export function isSurelyString(start: usize, end: usize): bool {
  const first = load<u8>(start);
  return (
    end > start &&
    (first > 57
      ? (first | 32) !== 116 && (first | 32) !== 102 && first !== MINUS_SIGN
      : first > 32 && load<u8>(end - 1) > 57)
  );
}

/** The quote that closes the one at `start`, or `end`. */
export function findClosingQuote(start: usize, end: usize, hasEscapes: bool, hasDoubling: bool): usize {
  for (let at = start + 1; at < end; at++) {
    const byte = load<u8>(at);
    if (byte === BACKSLASH && hasEscapes) at++;
    else if (byte === QUOTE && hasDoubling && at + 1 < end && load<u8>(at + 1) === QUOTE) at++;
    else if (byte === QUOTE) return at;
  }
  return end;
}
