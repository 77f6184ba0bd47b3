import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TALLY_SIZE } from '../kernel/layout.ts';
import { instantiate } from '../kernel/load.ts';
import { readLengths } from './counts.ts';
import { CR_TALLY, LF_TALLY, Ring } from './ring.ts';
import { plainCounter } from './tally-plain.ts';

const ring = Ring.create(1);
const simd = instantiate('tally', { env: { memory: ring.handle.memory } }).count;
const plain = plainCounter(ring.bytes, 'bytes');
const DATA = ring.addressOf(0);
const tallyAt = (address) => ring.bytes.subarray(address, address + TALLY_SIZE);
const clear = () => ring.bytes.fill(0, LF_TALLY, CR_TALLY + TALLY_SIZE);

test('the SIMD kernel and the plain count agree at every chunk boundary, and with the lines themselves', () => {
  const run = fc.tuple(fc.nat(80), fc.nat(66)).map(([count, length]) => Array(count).fill(length));
  const lengths = fc
    .array(fc.oneof(fc.nat(3), fc.nat(130), fc.nat(9000), run), { maxLength: 30, size: 'max' })
    .map((parts) => parts.flat());
  fc.assert(
    fc.property(lengths, fc.infiniteStream(fc.integer({ min: 1, max: 700 })), (lineLengths, chunkSizes) => {
      const text = lineLengths.map((length) => '\x8a'.repeat(length)).join('\n');
      clear();
      ring.bytes.write(`${text}${'\n'.repeat(64)}`, DATA, 'latin1');
      for (let start = 0; start < text.length; ) {
        const end = Math.min(text.length, start + chunkSizes.next().value);
        simd(LF_TALLY, DATA + start, DATA + end, 10);
        plain(CR_TALLY, DATA + start, DATA + end, 10);
        expect(tallyAt(LF_TALLY).equals(tallyAt(CR_TALLY))).toBe(true);
        start = end;
      }
      const sizes = (text.match(/[^\n]*\n|[^\n]+/g) ?? []).map((line) => line.length);
      const { lines, bytes, lineBytes } = readLengths(ring);
      expect({ lines, bytes }).toEqual({ lines: sizes.length, bytes: text.length });
      if (lines > 0)
        expect(lineBytes).toEqual({ min: Math.min(...sizes), max: Math.max(...sizes), mean: bytes / lines });
    }),
  );
});

test('a line and a stream may be longer than 2^32 bytes', () => {
  const MB = 2 ** 20;
  clear();
  ring.bytes.fill('x', DATA, DATA + MB).write('\nab\n', DATA + MB);
  for (let count = 0; count < 4100; count++) simd(LF_TALLY, DATA, DATA + MB, 10);
  simd(LF_TALLY, DATA + MB, DATA + MB + 4, 10);
  expect(readLengths(ring)).toMatchObject({
    bytes: 4100 * MB + 4,
    lines: 2,
    lineBytes: { min: 3, max: 4100 * MB + 1 },
  });
});
