import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { adviceOn } from './advice.ts';
import { compileFilter } from './filter.ts';
import { CompiledQuery } from './query.ts';
import { parseQuery } from './query-syntax.ts';
import { asFilter, asPattern } from './spelling.ts';

const JSON_LINES = { format: 'json', csv: null };
const CSV = {
  format: 'csv',
  csv: { delimiter: ',', quotes: 'double', alternatives: [], columns: 3, names: ['zip', 'unit price', 'ok'] },
};

const scalar = fc.constantFrom(
  null,
  true,
  false,
  0,
  1,
  -2,
  2.5,
  500,
  '',
  'a',
  'ab',
  'B',
  '1',
  'é',
  '😀',
  '\uffee',
);
const { record } = fc.letrec((tie) => ({
  record: fc.dictionary(fc.constantFrom('a', 'b', 'c d', 'constructor'), tie('value')),
  value: fc.oneof({ maxDepth: 2 }, scalar, scalar, tie('record'), fc.array(tie('value'), { maxLength: 3 })),
}));
const step = fc.constantFrom(
  '.a',
  '.b',
  '.a?',
  '["c d"]',
  '."c d"',
  '.constructor',
  '[0]',
  '[-1]',
  '[]',
  '[]?',
);
const path = fc.array(step, { maxLength: 2 }).map((steps) => steps.join('').replace(/^(?!\.)/, '.'));
const { query } = fc.letrec((tie) => ({
  term: fc.oneof(
    { maxDepth: 3 },
    path,
    path,
    scalar.map((value) => JSON.stringify(value)),
    fc.constantFrom(
      'not',
      'type',
      'length',
      'has("a")',
      'test("^a.?")',
      'test("b"; "i")',
      'startswith("a")',
      'endswith("b")',
      'contains("a")',
      'contains([1])',
      'tostring',
      'ascii_downcase',
      '([.a?] == [])',
      '(. == {})',
      'IN(1, "a", null)',
      '([.[]? | . == 1] | any)',
      '([.[]?] | all(. != null))',
      '(.a? // 1)',
      '(.a + .b)',
      '(length * 2 - 1)',
      '(length / 2 % 2)',
    ),
    fc.tuple(fc.constantFrom('', '', 'select'), tie('query')).map(([name, inner]) => `${name}(${inner})`),
  ),
  comparison: fc.oneof(
    tie('term'),
    fc
      .tuple(tie('term'), fc.constantFrom('==', '!=', '<', '<=', '>', '>='), tie('term'))
      .map((parts) => parts.join(' ')),
  ),
  query: fc
    .tuple(
      tie('comparison'),
      fc.array(fc.tuple(fc.constantFrom('and', 'or', '|'), tie('comparison')), { maxLength: 2 }),
    )
    .map((parts) => parts.flat(2).join(' ')),
}));

test('a query matches the records that jq selects', async () => {
  const lines = fc
    .sample(fc.oneof(record, record, scalar), 60)
    .map((value, index) => JSON.stringify(value, null, index % 2));
  const queries = fc.sample(query, fc.readConfigureGlobal().numRuns * 3);
  // jq 1.6 has no way to stop at the first result that an outer `try` does not catch.
  const program = (some) =>
    some
      .map(
        (text) =>
          `([try ((${text}) | ${parseQuery(text).kind === 'select' ? '' : 'select(.) |'} 1) catch 0] | .[0] == 1)`,
      )
      .join();
  for (let first = 0; first < queries.length; first += 50) {
    const some = queries.slice(first, first + 50);
    const output = execFileSync('jq', ['-c', `[${program(some)}]`], {
      input: lines.join('\n'),
      encoding: 'utf8',
    });
    const verdicts = output.trim().split('\n').map(JSON.parse);
    for (const [index, text] of some.entries()) {
      const compiled = await CompiledQuery.compile(text);
      const wrong = lines.filter((line, row) => compiled.test(line, JSON_LINES) !== verdicts[row][index]);
      expect(wrong, text).toEqual([]);
    }
  }
});

test.for([
  ['.["unit price"] > 999', CSV, '01234,"1,300.00",', true],
  ['.ok == null and .zip == 1234 and .zip == "01234"', CSV, '01234,1,', true],
  ['.zip | test("^0")', CSV, '01234,1,true', true],
  ['.ms > 99 and .msg == "a \\"b"', { format: 'logfmt' }, 'ms=100 msg="a \\"b"', true],
  ['.a.b == 1', { format: 'text', embedded: 'json' }, 'web | \x1b[1m{"a":{"b":1}}', true],
  ['.http.ms > 1 and .["http.ms"] < 3', { format: 'logfmt' }, 'a=1 http.ms=2', true],
  ['.a == null', { format: 'text' }, 'no fields', false],
  ['.a == 2', JSON_LINES, '{"a":1,"\\u0061":2}', true],
  ['.a == 1', JSON_LINES, '{"a":1,"b":"cut', true],
  ['.c == null', JSON_LINES, '{"a":1,"b":"cut', false],
  ['.a.n == 1', JSON_LINES, '{"a":{"pin":••••••,"n":1}}', true],
  ['.end - .start > 5', JSON_LINES, '{"start":-1,"end":5}', true],
  ['.end-.start == 2 + 2 * 2', JSON_LINES, '{"start":-1,"end":5}', true],
  ['(.n | tonumber) > 9', JSON_LINES, '{"n":"10"}', true],
  ['(.id | tostring) == "1234567890123456792"', JSON_LINES, '{"id":1234567890123456792}', true],
  ['.zip == 1234567890123456792', CSV, '1234567890123456793,1,', false],
  ['any(.items[]; .qty > 2)', JSON_LINES, '{"items":[{"qty":1},{"qty":3}]}', true],
  ['.tags | any(. == "a")', JSON_LINES, '{"tags":["b"]}', false],
  ['IN(.tags[]; "a", "b")', JSON_LINES, '{"tags":["b"]}', true],
  ['(.a.b // 2) == 2', JSON_LINES, '{"a":"no object"}', true],
  ['.name | test("^\\\\w+$")', JSON_LINES, '{"name":"José\\n"}', true],
  ['.name | test("[^\\\\w$]")', JSON_LINES, '{"name":"José$"}', false],
  ['test("x$")', { format: 'text' }, 'a box', true],
  ['. > 9', { format: 'text' }, '8', false],
  ['!.a == 1', JSON_LINES, '{"a":2}', true],
  ['!a.c', JSON_LINES, '"abc"', false],
])('%s', async ([text, dialect, line, matches]) => {
  expect((await compileFilter(text)).test(line, dialect, true)).toBe(matches);
});

test.for(['.a', 'a.b>c', '<td>.*</td>', '.*==', 'level=error', 'status >= 500', '!'])(
  '%s is a pattern',
  async (text) => {
    expect((await compileFilter(text)).kind).toBe('pattern');
  },
);

test.for(['.a == 1', '!a', '.a >= '])('a pattern option that reads %s stays a pattern', async (text) => {
  const filter = await compileFilter(asPattern(text));
  expect([filter.kind, filter.test(`x${text}`, JSON_LINES, true)]).toEqual(['pattern', true]);
});

test.for([
  ['.a >= ▸', 'expected a value'],
  ['.a == ▸error', 'write "error" or .error'],
  ['.a > 1 ▸&& .b', 'write and'],
  ["!.a == ▸'x'", 'a string takes double quotes'],
  ['.a | test(▸"(")', 'missing closing )'],
  ['.a | test("▸\\d")', 'write a backslash twice'],
  ['.a == ▸"x', 'the string is never closed'],
  ['.a | ▸splits("b")', 'the functions are'],
  ['.a | test(▸"(?<=a)b")', 'no lookbehind'],
  ['.content▸-type == 1', 'hyphen'],
  ['.a ▸=~ "b"', 'compare with =='],
  ['.a▸-b == 1', 'hyphen'],
  ['.a == ▸system("id")', 'the functions are'],
])('the mistake in %s is shown at its place', async ([marked, words]) => {
  await expect(compileFilter(marked.replace('▸', ''))).rejects.toMatchObject({
    at: marked.indexOf('▸'),
    message: expect.stringContaining(words),
  });
});

test('a query that multiplies its work is given up', async () => {
  const line = JSON.stringify({ a: Array.from({ length: 5000 }, (_, index) => index) });
  const matches = async (text) => (await compileFilter(text)).test(line, JSON_LINES, true);
  expect(await matches('.a[] == 4999')).toBe(true);
  expect(await matches('.a[] == 4999 and .a[] == 4999')).toBe(true);
  expect(await matches('((.a[] < 0) or (.a[] < 0) or (.a[] < 0)) or .a[] < 0')).toBe(false);
});

const FIELDS = [
  { path: ['level'], types: { number: 1 }, range: [30, 30] },
  { path: ['time'], types: { number: 1 }, range: [1, 1] },
  { path: ['msg'], types: { string: 1 }, range: null },
  { path: ['x-id'], types: { string: 1 }, range: null },
  { path: ['res', 'status'], types: { number: 1 }, range: [200, 200] },
];

test.for([
  ['msg=done', '.msg == "done"', null],
  ['status >= 500', '.res.status >= 500', null],
  ['x-id: "7"', '.["x-id"] == "7"', null],
  ['level=error', '.level == 50', null],
  ['.level == "warning"', '.level == 40', null],
  ['.msg=="a"', null, null],
  ['other=1', null, null],
  ['.mgs == "a.b"', null, 'mgs'],
])('where %s finds nothing, the offer is %s', async ([text, offer, unknownKey]) => {
  expect(adviceOn(await compileFilter(text), { fields: FIELDS }, JSON_LINES)).toEqual({ offer, unknownKey });
});

test('a path into the array that is listed is offered without its start', async () => {
  const filter = await compileFilter('.data.items[].id > 1');
  expect(adviceOn(filter, { fields: [] }, { json: { inner: {} } }).offer).toBe('.id > 1');
});

test.for([
  ['88213', '{"id":88213}', '{"id":1}'],
  ['1.5', 'at 1.5', 'at 105'],
  ['"a (b)"', 'a (b)', 'a b'],
  ['ORD-7', 'ORD-7', 'ORD-8'],
])('the bare constant %s is looked for as text', async ([text, matching, other]) => {
  const filter = await compileFilter(asFilter(text));
  expect([matching, other].map((line) => filter.test(line, JSON_LINES, true))).toEqual([true, false]);
});
