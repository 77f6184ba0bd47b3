import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CellBuffer } from './buffer.ts';
import { columns, FILL, rows } from './layout.ts';
import { columnsOf, spansWidth, truncate, visible, wrap } from './spans.ts';

const plain = (spans) => spans.map(([text]) => text).join('');

test('no control character reaches a cell, in its text or in its style', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), fc.string({ unit: 'binary-ascii' }), (text, style) => {
      const cells = new CellBuffer({ width: 30, height: 1 });
      cells.write(0, 0, `\x1b\x9b\u202e${text}`, style);
      expect(cells.lines()[0]).not.toMatch(/[\0-\x1f\x7f-\x9f\u202e]/);
      expect(cells.styles.join('')).toMatch(/^[\d;]*$/);
    }),
  );
});

test('a wide character takes two cells, a combining mark none, and half of one cannot stand alone', () => {
  const cells = new CellBuffer({ width: 6, height: 1 });
  expect(cells.write(0, 0, '東e\u0301🙂東', '')).toBe(5);
  expect(cells.texts).toEqual(['東', '', 'e\u0301', '🙂', '', ' ']);
  cells.write(1, 0, 'x', '');
  expect(cells.lines()).toEqual([' xe\u0301🙂 ']);
});

test('controls are spelled out, and tabs go to their stops', () => {
  expect(plain(visible([['a\tb\x1b[2J\x07\u202e\n', '']]))).toBe('a       b^[[2J^G<U+202E>↵');
});

test('cutting never gives more cells than were asked for', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.nat(12), fc.nat(12), (text, from, width) => {
      const spans = visible([[text, '']]);
      expect(spansWidth(columnsOf(spans, from, width))).toBeLessThanOrEqual(width);
      expect(spansWidth(truncate(spans, width))).toBeLessThanOrEqual(width);
      expect(
        wrap(spans, width + 2)
          .map(plain)
          .join(''),
      ).toBe(plain(spans));
    }),
  );
});

test('a layout shares what the fixed parts leave, and serves the first when room is short', () => {
  const area = { x: 1, y: 1, width: 11, height: 3 };
  const widths = Object.values(columns(area, { a: 2, b: FILL, c: { fill: 2 } })).map(({ x, width }) => [
    x,
    width,
  ]);
  expect(widths).toEqual([
    [1, 2],
    [3, 3],
    [6, 6],
  ]);
  expect(Object.values(rows(area, { a: 2, b: FILL, c: 2 })).map(({ height }) => height)).toEqual([2, 0, 1]);
});
