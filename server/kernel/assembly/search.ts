// Byte searches. Each may read up to 63 bytes past its end, and has a plain path for builds without SIMD.

export function matches16(at: usize, wanted: v128): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), wanted));
}

export function matches64(at: usize, wanted: v128): u64 {
  const low = inline.always(matches16(at, wanted)) | (inline.always(matches16(at + 16, wanted)) << 16);
  const high = inline.always(matches16(at + 32, wanted)) | (inline.always(matches16(at + 48, wanted)) << 16);
  return u64(u32(low)) | (u64(u32(high)) << 32);
}

/** The address of the first `byte`, or `end`. */
export function findByte(start: usize, end: usize, byte: i32): usize {
  let at = start;
  if (ASC_FEATURE_SIMD) {
    const wanted = i8x16.splat(i8(byte));
    for (; at < end; at += 16) {
      const found = inline.always(matches16(at, wanted));
      if (found) return min(at + ctz(found), end);
    }
    return end;
  } else {
    while (at < end && load<u8>(at) !== byte) at++;
    return at;
  }
}

export function countByte(start: usize, end: usize, byte: i32): i32 {
  let total = 0;
  let at = start;
  if (ASC_FEATURE_SIMD) {
    const wanted = i8x16.splat(i8(byte));
    for (; at + 64 <= end; at += 64) total += i32(popcnt(inline.always(matches64(at, wanted))));
  }
  for (; at < end; at++) total += i32(load<u8>(at) === byte);
  return total;
}

/** Of UTF-8: the bytes that do not continue a character. */
export function countCharacters(start: usize, end: usize): i32 {
  let total = 0;
  let at = start;
  if (ASC_FEATURE_SIMD) {
    for (; at + 16 <= end; at += 16)
      total += popcnt(i8x16.bitmask(i8x16.ge_s(v128.load(at), i8x16.splat(-64))));
  }
  for (; at < end; at++) total += i32((load<u8>(at) & 0xc0) !== 0x80);
  return total;
}

/** The address of the first copy of the needle, or `end`. */
export function findBytes(start: usize, end: usize, needle: usize, length: usize): usize {
  let at = start;
  if (ASC_FEATURE_SIMD) {
    // Three probes rule out nearly every place, even in records that differ only in their digits.
    const middle = length >> 1;
    const first = v128.load8_splat(needle);
    const second = v128.load8_splat(needle + middle);
    const last = v128.load8_splat(needle + length - 1);
    for (; at + length + 16 <= end; at += 16) {
      const ends = v128.and(i8x16.eq(v128.load(at), first), i8x16.eq(v128.load(at + length - 1), last));
      let found = i8x16.bitmask(v128.and(ends, i8x16.eq(v128.load(at + middle), second)));
      for (; found; found &= found - 1) {
        if (memory.compare(at + ctz(found), needle, length) === 0) return at + ctz(found);
      }
    }
  }
  for (; at + length <= end; at++) if (memory.compare(at, needle, length) === 0) return at;
  return end;
}

/** The first quote, backslash or control character, or `end`. */
export function skipPlainText(start: usize, end: usize): usize {
  let at = start;
  if (ASC_FEATURE_SIMD) {
    for (; at < end; at += 16) {
      const block = v128.load(at);
      const marks = v128.or(i8x16.eq(block, i8x16.splat(34)), i8x16.eq(block, i8x16.splat(92)));
      const found = i8x16.bitmask(v128.or(marks, i8x16.lt_u(block, i8x16.splat(32))));
      if (found) return min(at + ctz(found), end);
    }
    return end;
  } else {
    for (; at < end; at++) {
      const byte = load<u8>(at);
      if (byte === 34 || byte === 92 || byte < 32) break;
    }
    return at;
  }
}
