// Reads a number from its text. shared/formats/cell-values.ts has the same rules, and a test compares the two.
import { Commas, MAX_GROUPED, POWERS, SCRATCH } from '../layout';

const COMMA = 44;
const POINT = 46;
/** 10^22 is the last power of ten that an f64 holds exactly, and 2^53 the last whole number. */
const MAX_POWER = 22;
const MAX_EXACT: u64 = 9007199254740992;
const MAX_DIGITS: u64 = 1000000000000000000;

export function isDigit(byte: i32): bool {
  return u32(byte - 48) < 10;
}

export function fillPowers(): void {
  for (let index = 0, value: f64 = 1; index <= MAX_POWER; index++, value *= 10)
    store<f64>(POWERS + index * 8, value);
}

function power(exponent: i32): f64 {
  return load<f64>(POWERS + exponent * 8);
}

function upperHalf(value: f64): f64 {
  const spread = value * 134217729;
  return spread - (spread - value);
}

/** What rounding takes from a product, by Dekker's method. */
function productError(one: f64, other: f64): f64 {
  const oneHigh = upperHalf(one);
  const otherHigh = upperHalf(other);
  const oneLow = one - oneHigh;
  const otherLow = other - otherHigh;
  return oneHigh * otherHigh - one * other + oneHigh * otherLow + oneLow * otherHigh + oneLow * otherLow;
}

/** Works in two f64s, so that a number of 17 digits still comes out as the one that was printed. */
function scaledLong(digits: u64, exponent: i32): f64 {
  let high = f64(digits & ~u64(2047));
  let low = f64(digits & 2047);
  for (let left = exponent; left !== 0 && Number.isFinite(high); ) {
    const sum = high + low;
    low -= sum - high;
    const step = min(abs(left), MAX_POWER);
    const factor = power(step);
    high = left > 0 ? sum * factor : sum / factor;
    if (left > 0) low = productError(sum, factor) + low * factor;
    else low = (sum - high * factor - productError(high, factor) + low) / factor;
    if (!Number.isFinite(low)) low = 0;
    left += left > 0 ? -step : step;
  }
  return high + low;
}

/** NaN unless all of the bytes are one number. */
export function readNumber(start: usize, end: usize): f64 {
  const sign = load<u8>(start);
  const first = start + usize(sign === 45 || sign === 43);
  let digits: u64 = 0;
  let exponent = 0;
  let at = first;
  for (; at < end && isDigit(load<u8>(at)); at++) {
    if (digits < MAX_DIGITS) digits = digits * 10 + u64(load<u8>(at) - 48);
    else exponent++;
  }
  const hasPoint = at < end && load<u8>(at) === POINT;
  if (hasPoint) {
    for (at++; at < end && isDigit(load<u8>(at)); at++) {
      if (digits >= MAX_DIGITS) continue;
      digits = digits * 10 + u64(load<u8>(at) - 48);
      exponent--;
    }
  }
  if (at - first <= usize(hasPoint)) return NaN;
  if (at < end) {
    if ((load<u8>(at++) | 32) !== 101) return NaN;
    const exponentSign = load<u8>(at);
    if (exponentSign === 45 || exponentSign === 43) at++;
    if (at >= end) return NaN;
    let written = 0;
    for (; at < end; at++) {
      if (!isDigit(load<u8>(at))) return NaN;
      written = min(written * 10 + i32(load<u8>(at)) - 48, 9999);
    }
    exponent += exponentSign === 45 ? -written : written;
  }
  let value = f64(i64(digits));
  if (digits > MAX_EXACT || abs(exponent) > MAX_POWER) value = scaledLong(digits, exponent);
  else if (exponent < 0) value /= power(-exponent);
  else if (exponent > 0) value *= power(exponent);
  return sign === 45 ? -value : value;
}

function skipDigits(start: usize, end: usize): usize {
  let at = start;
  while (at < end && isDigit(load<u8>(at))) at++;
  return at;
}

/** Past the digits and their groups of three, as in 1,300,000. */
function skipGroups(start: usize, end: usize, mark: i32): usize {
  let at = skipDigits(start, end);
  if (at === start || at - start > 3 || load<u8>(start) === 48) return at;
  while (at < end && load<u8>(at) === mark && skipDigits(at + 1, end) === at + 4) at += 4;
  return at;
}

/** With the marks before `wholeEnd` left out, and a point for what stands there. */
function readWithoutGroups(start: usize, wholeEnd: usize, end: usize): f64 {
  let to = usize(SCRATCH);
  for (let at = start; at < end; at++) {
    const byte = load<u8>(at);
    if (at >= wholeEnd || (byte !== COMMA && byte !== POINT)) store<u8>(to++, at === wholeEnd ? POINT : byte);
  }
  return readNumber(SCRATCH, to);
}

/** A number that has commas in it, or NaN. */
export function readWithCommas(start: usize, end: usize, commas: i32): f64 {
  if (commas === Commas.None || end - start > usize(MAX_GROUPED)) return NaN;
  const first = start + usize(load<u8>(start) === 45 || load<u8>(start) === 43);
  const whole = skipDigits(first, end);
  if (whole === first || (load<u8>(whole) !== COMMA && load<u8>(whole) !== POINT)) return NaN;
  const grouped = skipGroups(first, end, COMMA);
  const isDecimal = commas === Commas.Decimal && grouped === whole + 4 && grouped === end;
  if (grouped > whole && !isDecimal && (grouped === end || load<u8>(grouped) === POINT))
    return readWithoutGroups(start, grouped, end);
  const dotted = skipGroups(first, end, POINT);
  const hasComma = commas !== Commas.Groups && dotted < end && load<u8>(dotted) === COMMA;
  return hasComma ? readWithoutGroups(start, dotted, end) : NaN;
}

export class Short {
  static value: f64 = 0;
}

/**
 * Reads the usual number, of up to 15 digits and a point, into `Short.value`. Returns where it ends, or 0 for
 * any other. That may be past the bytes that are valid, which is for the caller to check.
 */
export function readShort(start: usize): usize {
  let digits: u64 = 0;
  let at = start;
  let digit = u32(load<u8>(at)) - 48;
  for (; digit < 10; digit = u32(load<u8>(++at)) - 48) digits = digits * 10 + u64(digit);
  if (at === start) return 0;
  const point = at;
  if (digit === u32(POINT - 48)) {
    for (digit = u32(load<u8>(++at)) - 48; digit < 10; digit = u32(load<u8>(++at)) - 48)
      digits = digits * 10 + u64(digit);
    if (at === point + 1 || at - start > 16) return 0;
    Short.value = f64(i64(digits)) / power(i32(at - point - 1));
  } else {
    if (at - start > 15) return 0;
    Short.value = f64(i64(digits));
  }
  return at;
}
