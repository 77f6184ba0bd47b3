import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFilter } from '../../../shared/filters/filter.ts';
import { News } from '../../kernel/layout.ts';
import { RecordReader } from '../reading/record-reader.ts';
import { setUpPretest } from './pretest.ts';

const DIALECT = {
  format: 'json',
  encoding: 'utf-8',
  bom: 0,
  lineEnd: '\n',
  json: { layout: 'lines' },
  csv: null,
};

/** The lines that the kernel does not rule out. */
function marked(lines, filter, step) {
  const bytes = Buffer.from(`${lines.join('\n')}\n`);
  const reader = new RecordReader(DIALECT, {
    copy: (from, to, target, start) => bytes.copy(target, start, from, to) >= 0,
  });
  if (!setUpPretest(reader, filter, () => true)) return lines;
  const found = [];
  while (reader.offset < bytes.length) {
    reader.load(Math.min(bytes.length, reader.offset + step));
    reader.walk(({ news, line }) => news === News.None || found.push(lines[line - 1]) > 0);
  }
  return found;
}

const scalar = fc.constantFrom(
  'null',
  'true',
  'false',
  '0',
  '-1',
  '2',
  '2.0',
  '0.1',
  '1e-1',
  '1e400',
  '""',
  '"a"',
  '"ab"',
  '"b"',
  '"\\u0061"',
  '"é"',
);
const { object } = fc.letrec((tie) => ({
  object: fc
    .array(fc.tuple(fc.constantFrom('"a":', '"a":', '"b": ', '"b":', '"c":', '"\\u0061":'), tie('value')), {
      maxLength: 3,
    })
    .map((members) => `{${members.map((member) => member.join(''))}}`),
  value: fc.oneof(
    { maxDepth: 2 },
    scalar,
    scalar,
    tie('object'),
    scalar.map((value) => `[${value}]`),
  ),
}));
const path = fc.constantFrom('.a', '.b', '.a.b', '.b.a?', '.a[]?', '.');
const sign = fc.constantFrom('==', '!=', '<', '<=', '>', '>=');
const joined = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((words) => words.join(' '));
const { query } = fc.letrec((tie) => ({
  query: fc.oneof(
    { maxDepth: 3 },
    joined(path, sign, scalar),
    joined(scalar, sign, path),
    path,
    joined(
      '(',
      path,
      '|',
      fc.constantFrom(
        'not',
        'test("a")',
        'endswith("b")',
        'length > 1',
        '.a == 2',
        'contains("a")',
        'IN(2, "b", null)',
        '. + 1 > 2',
        '. // 2 | . == 2',
      ),
      ')',
    ),
    joined('(', tie('query'), fc.constantFrom('and', 'or'), tie('query'), ')'),
    joined('(', tie('query'), '| not )'),
  ),
}));

test('the kernel never rules out a record that matches', async () => {
  const lines = fc.sample(fc.oneof({ weight: 9, arbitrary: object }, scalar), 500);
  await fc.assert(
    fc.asyncProperty(query, fc.constantFrom(7, 1e9), async (text, step) => {
      const filter = await compileFilter(`select(${text})`);
      const matching = (some) => some.filter((line) => filter.test(line, DIALECT, true));
      expect(matching(marked(lines, filter, step))).toEqual(matching(lines));
    }),
  );
});

test.for([
  '.n >= 98 and .user.name != "u98"',
  '.user.name | test("u99")',
  '.n == 99 or .other',
  '.n | IN(99, 100)',
])('%s leaves one record of a hundred', async (text) => {
  const lines = Array.from({ length: 100 }, (_, n) => JSON.stringify({ n, user: { name: `u${n}` } }));
  expect(marked(lines, await compileFilter(text), 1e9)).toEqual([lines[99]]);
});

// The jq that is at hand may round these, so BigInt is the judge.
test('64-bit integers compare exactly, in the kernel and after it', async () => {
  const HOLDS = {
    '==': (a, b) => a === b,
    '!=': (a, b) => a !== b,
    '<': (a, b) => a < b,
    '>=': (a, b) => a >= b,
  };
  const base = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 64n), fc.constant(2n ** 53n - 4n));
  await fc.assert(
    fc.asyncProperty(
      base,
      fc.constantFrom(...Object.keys(HOLDS)),
      fc.constantFrom('.id', '.in.ids[0]'),
      async (first, operator, field) => {
        const ids = [0n, 1n, 2n, 3n, 4n, 5n, 6n, 5000n].map((added) => first + added);
        const lineOf = (id) => `{"id":${id},"in":{"s":"1234567890123456789","ids":[${id}]}}`;
        const filter = await compileFilter(`${field} ${operator} ${ids[4]}`);
        expect(
          marked(ids.map(lineOf), filter, 1e9).filter((line) => filter.test(line, DIALECT, true)),
        ).toEqual(ids.filter((id) => HOLDS[operator](id, ids[4])).map(lineOf));
      },
    ),
  );
});
