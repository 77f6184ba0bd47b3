import { expect, test } from 'vitest';
import { said } from './pipeline.test-support.js';

const loop = (rounds) => ['while read x; do :; done', { rounds }];

test('a loop that ran too few times', () => {
  expect(said('cat f', loop(1))).toMatch(/^2: .* ran once for 5 lines.*< \/dev\/null/);
  expect(said(['cat f', { output: { unseen: { noFinalNewline: 5 } } }], loop(4))).toMatch(
    /^2@5: .*no newline/,
  );
  expect([said('cat f', loop(5)), said('cat f', loop(undefined))]).toEqual([null, null]);
});

test('an emptied file comes before the failure that it leads to', () => {
  expect(said(['grep x f', { status: 1, lines: 0 }], ['sort > f', { emptiedFile: 'f' }])).toMatch(
    /^2: .*writes to f, which/,
  );
});

test('a substitution that failed', () => {
  expect(said('seq 5', ['tee >(./up)', { failedSubstitution: { text: '>(./up)', status: 3 } }])).toBe(
    '2: >(./up) in tee (command 2) failed with exit 3, which the shell does not report.',
  );
});

test('a sorted header, unless a later command may drop it', () => {
  const sort = ['sort', { output: { movedHeaderLine: 3 } }];
  expect([said('cat f', sort), said('cat f', sort, 'grep -v name')]).toEqual([
    expect.stringMatching(/^2: .*header.*line 3/),
    null,
  ]);
});
