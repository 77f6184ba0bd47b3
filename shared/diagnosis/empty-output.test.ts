import { expect, test } from 'vitest';
import { said } from './pipeline.test-support.js';

const none = { lines: 0 };

test('the first empty command is blamed', () => {
  expect(said(['find .', none], ['sort', none], ['grep x', { ...none, status: 1 }])).toBe(
    '1: find (command 1) put out nothing, and then grep (command 3) had nothing to match.',
  );
  expect(said('cat f', ['awk /x/', none], ['sort', none])).toBe(
    '2: awk (command 2) took 5 lines and put out nothing.',
  );
});

test('lines on standard error may be the data', () => {
  expect(said(['./logs', { ...none, errors: ['a', 'b'] }], ['grep x', { ...none, status: 1 }])).toMatch(
    /^1: .* 2 lines to standard error.*2>&1/,
  );
});

test.for(['tar x', 'sqlite3 db', 'grep -q x', 'split -l 1', 'xargs touch', './import', 'awk /x/'])(
  'a last %s may succeed in silence',
  (text) => expect(said('cat f', [text, none])).toBeNull(),
);

test.for([
  ['./backup', 'tee log'],
  ['find . -name x', 'xargs rm'],
  ['comm -3 a b', 'wc -l'],
])('%s may put out nothing before %s', ([first, second]) => {
  expect(said([first, none], [second, none])).toBeNull();
});
