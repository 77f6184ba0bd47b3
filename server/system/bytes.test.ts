import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesOf, textOf } from './bytes.ts';

test('any bytes come back from their text', () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.string({ unit: 'binary', maxLength: 2 }).map((text) => Buffer.from(text)),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const bytes = Buffer.concat(pieces);
      expect(bytesOf(textOf(bytes))).toEqual(bytes);
    }),
  );
});

test.each([
  ['61ff62', 'a\udcffb'],
  ['efbbbfefbfbd', '\ufeff\ufffd'],
  ['f09f9280ff', '💀\udcff'],
  ['e282c3a9', '\udce2\udc82é'],
  ['edb280', '\udced\udcb2\udc80'],
  ['c080', '\udcc0\udc80'],
])('only the bytes of %s that are not UTF-8 are escaped', (hex, text) => {
  expect(textOf(Buffer.from(hex, 'hex'))).toBe(text);
  expect(bytesOf(text).toString('hex')).toBe(hex);
});
