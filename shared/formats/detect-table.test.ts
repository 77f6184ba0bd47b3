// Tables written in random dialects have to be read back as they were meant.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detect } from './detect.ts';

const AUTOMATIC = { forced: null, encoding: null, nul: false, delimiter: null, quotes: null, header: null };
const pick = (list, dice) => list[dice % list.length];
const two = (number) => String(number).padStart(2, '0');

/** Each column's name, and its cell for a throw of the dice. */
const COLUMNS = Object.entries({
  id: (dice) => String(dice % 9973),
  'Unit price (EUR)': (dice) => (dice / 100).toFixed(2),
  Betrag: (dice) => `${dice % 999},${two(dice % 100)}`,
  created_at: (dice) => `2026-${two((dice % 12) + 1)}-${two((dice % 28) + 1)} 10:${two(dice % 60)}:00`,
  day: (dice) => `${(dice % 28) + 1}/${(dice % 12) + 1}/2025`,
  active: (dice) => String(dice % 2 === 0),
  city: (dice) => pick(['Oslo', 'São Paulo', 'Portland, OR', 'New York', '東京'], dice),
  email: (dice) => `user${dice % 500}@example.org`,
  link: (dice) => `https://example.org/p/${dice}?a=1&b=2`,
  sku: (dice) => `AB-${dice % 1000}`,
  note: (dice) =>
    pick(['', 'left at the door', 'said "later"', 'late; called twice, no answer', 'two\nlines', 'ok'], dice),
  payload: (dice) => JSON.stringify({ n: dice % 50, ok: true }),
  score: (dice) => (dice % 4 === 0 ? '' : String(-(dice % 77) / 8)),
});

const tables = fc.record({
  columns: fc.shuffledSubarray(COLUMNS, { minLength: 2, maxLength: 9 }),
  rows: fc.constantFrom(5, 12, 60, 400),
  dice: fc.nat(1e6),
  delimiter: fc.constantFrom(',', ',', ';', '\t', '|'),
  quoting: fc.constantFrom('needed', 'needed', 'all', 'backslash'),
  isSpaced: fc.constantFrom(false, false, false, true),
  lineEnd: fc.constantFrom('\n', '\r\n'),
  hasHeader: fc.constantFrom(true, true, true, false),
  hasComments: fc.constantFrom(false, false, true),
});

function write({ columns, rows, dice, delimiter, quoting, isSpaced, lineEnd, hasHeader, hasComments }) {
  let state = dice + 1;
  const roll = () => {
    state = (state * 48271) % 2147483647;
    return state % 100000;
  };
  const quoted = (cell) =>
    quoting === 'all' || cell.includes(delimiter) || /["\n]/.test(cell)
      ? `"${cell.replaceAll('"', quoting === 'backslash' ? '\\"' : '""')}"`
      : cell;
  const cells = Array.from({ length: rows }, () => columns.map(([, cell]) => cell(roll())));
  const lines = [...(hasHeader ? [columns.map(([name]) => name)] : []), ...cells].map((row) =>
    row.map(quoted).join(isSpaced && delimiter !== '\t' ? `${delimiter} ` : delimiter),
  );
  if (hasComments) for (const at of [3, 0]) lines.splice(at, 0, '# exported nightly, do not edit');
  return lines.join(lineEnd) + lineEnd;
}

test('at least 99% of generated tables get their delimiter, columns and header', () => {
  const all = fc.sample(tables, { numRuns: Number(process.env.TABLES ?? 600), seed: 1 });
  const misread = all.filter((table) => {
    const { csv } = detect(Buffer.from(write(table)), true, AUTOMATIC);
    return (
      csv?.delimiter !== table.delimiter ||
      csv.columns !== table.columns.length ||
      (csv.names !== null) !== table.hasHeader
    );
  });
  const examples = misread
    .slice(0, 20)
    .map(
      (table) =>
        `${write(table).slice(0, 200)}\n=> ${detect(Buffer.from(write(table)), true, AUTOMATIC).why}`,
    );
  expect(misread.length / all.length, examples.join('\n\n')).toBeLessThanOrEqual(0.01);
});
