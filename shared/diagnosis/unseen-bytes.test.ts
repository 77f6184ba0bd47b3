import { expect, test } from 'vitest';
import { said } from './pipeline.test-support.js';

const withBytes = (unseen, rest) => ['cat f', { output: { unseen, ...rest } }];

test.for([
  [{ utf16: 1 }, /^2: .*UTF-16/],
  [{ crlf: 1 }, /^2@1: .*CRLF/],
  [{ bom: 1, crlf: 1 }, /^2@1: .*byte-order mark/],
  [{ colour: 2 }, /^2@2: .*colour codes/],
  [{ nul: 4 }, /^2@4: .*NUL bytes in line 4/],
])('%o is named when the next command fails or loses its lines, and only then', ([unseen, words]) => {
  expect(said(withBytes(unseen), ['./load', { status: 1 }])).toMatch(words);
  expect(said(withBytes(unseen), ['awk /x$/', { lines: 0 }])).toMatch(words);
  expect(said(withBytes(unseen), 'grep x', 'wc -l')).toBeNull();
});

test('CRLF on every line does not explain a failure at one of them', () => {
  expect(
    said(withBytes({ crlf: 1 }), ['sort -c', { status: 1, errors: ['sort: -:4: disorder: b'] }]),
  ).not.toContain('CRLF');
});

test('grep that takes its input for binary has lost lines', () => {
  const grep = ['grep x', { errors: ['grep: (standard input): binary file matches'] }];
  expect(said(withBytes({ nul: 3 }), grep, 'wc -l')).toMatch(/^2@3: .*NUL.*grep -a/);
});
