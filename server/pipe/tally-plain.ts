// The line tally in plain JavaScript: for engines without SIMD, and for UTF-16.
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
} from '../kernel/layout.ts';

/** Adds the bytes between two addresses to the tally at a third. */
export type CountLines = (tally: number, start: number, end: number, lineEnd: number) => void;

/** Where a UTF-16 tally keeps the last byte, which may be half a code unit. */
const TALLY_LAST_BYTE = 40;

export function binOf(length: number): number {
  if (length < EXACT_BINS) return length;
  const octave = length.toString(2).length - 1;
  const step = Math.floor((length / 2 ** octave - 1) * BINS_PER_OCTAVE);
  return EXACT_BINS + (octave - EXACT_BITS) * BINS_PER_OCTAVE + step;
}

/** The least length in a bin. */
export function lengthOf(bin: number): number {
  if (bin < EXACT_BINS) return bin;
  const steps = bin - EXACT_BINS;
  const octave = EXACT_BITS + Math.floor(steps / BINS_PER_OCTAVE);
  return 2 ** octave * (1 + (steps % BINS_PER_OCTAVE) / BINS_PER_OCTAVE);
}

export function plainCounter(bytes: Uint8Array, units: 'bytes' | 'utf-16le' | 'utf-16be'): CountLines {
  const view = new DataView(bytes.buffer);
  const get = (address: number): number => view.getFloat64(address, true);
  const put = (address: number, value: number): void => view.setFloat64(address, value, true);

  function countLine(tally: number, length: number): void {
    const bin = tally + TALLY_BINS + binOf(length) * 8;
    view.setUint32(bin, view.getUint32(bin, true) + 1, true);
    if (view.getUint32(bin, true) === 0) view.setUint32(bin + 4, view.getUint32(bin + 4, true) + 1, true);
    if (length < EXACT_BINS) return;
    put(tally + TALLY_LONG_MIN, Math.min(get(tally + TALLY_LONG_MIN) || length, length));
    put(tally + TALLY_LONG_MAX, Math.max(get(tally + TALLY_LONG_MAX), length));
  }

  return (tally, start, end, lineEnd) => {
    let previous = start - 1 - get(tally + TALLY_OPEN_LENGTH);
    let lines = 0;
    const step = units === 'bytes' ? 1 : 2;
    const lastByte = units === 'utf-16le' ? 0 : lineEnd;
    const firstByte = units === 'utf-16le' ? lineEnd : 0;
    for (let at = start + ((get(tally + TALLY_BYTES) + 1) % step); at < end; at += step) {
      if (bytes[at] !== lastByte) continue;
      if (step === 2 && bytes[at > start ? at - 1 : tally + TALLY_LAST_BYTE] !== firstByte) continue;
      countLine(tally, at - previous);
      previous = at;
      lines++;
    }
    if (step === 2 && end > start) bytes[tally + TALLY_LAST_BYTE] = bytes[end - 1] ?? 0;
    put(tally + TALLY_BYTES, get(tally + TALLY_BYTES) + end - start);
    put(tally + TALLY_ENDED_LINES, get(tally + TALLY_ENDED_LINES) + lines);
    put(tally + TALLY_OPEN_LENGTH, end - 1 - previous);
  };
}
