import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detect } from './detect.ts';
import { highlight } from './highlight.ts';

const AUTOMATIC = { forced: null, encoding: null, nul: false, delimiter: null, quotes: null, header: null };
const dialectOf = (text, choice = {}) => detect(Buffer.from(text), true, { ...AUTOMATIC, ...choice });
const OBJECTS = '{"a":1}\n{"a":2}\n{"a":3}\n';

test.for([
  ['json', 'one record', '{"a":1}'],
  ['json', 'a cut first line', `a":0}\n${OBJECTS}`],
  [
    'json',
    'a stack trace',
    `${OBJECTS}Error: boom\n    at a (a.js:1)\n    at b (b.js:2)\n    at c (c.js:3)\n    at d (d.js:4)\n`,
  ],
  ['json', 'arrays on lines', '[1,"a"]\n[2,"b"]\n'],
  ['csv', 'a header alone', 'id,name,price\n'],
  ['csv', 'pipes', 'id|name\n1|a\n2|b\n'],
  ['logfmt', 'one record', 'level=info msg="a, b" ms=3\n'],
  ['text', 'numbers', '1\n2.5\n-3\n'],
  ['text', 'bracketed logs', '[INFO] started\n[WARN] slow, very slow\n[INFO] done\n'],
  ['text', 'commas in timestamps', '2026-03-01 12:00:01,123 INFO a\n2026-03-01 12:00:02,456 INFO b\n'],
  ['text', 'prose', 'Well, it was late.\nStill, we went on.\nThen, at last, we slept.\n'],
  ['text', 'one tab below a plain line', 'heading\nname\tvalue\n'],
  [
    'text',
    'a hex dump',
    '00000010  2e 2f 61 62 63 64 65 66  67 68 69 6a 6b 6c 6d 6e  |./abcdefghijklmn|\n'.repeat(40),
  ],
  ['text', 'code', 'let a = 1;\nlet b = 2;\nlet c = a + b;\n'],
])('%s: %s', ([format, , text]) => {
  expect(dialectOf(text).format).toBe(format);
});

test('an option overrides what the stream looks like', () => {
  expect(['json', 'csv', 'text'].map((forced) => dialectOf('level=info ms=3\n', { forced }).format)).toEqual([
    'json',
    'csv',
    'text',
  ]);
});

test.for([
  ['rows that end in CR, with an LF in a cell', 'id,name,price\r1,"a\nb",2\r2,c,3\r', 2],
  ['a row of groups above the header', 'Item,,Cost\nid,name,price\n1,a,2\n2,c,3\n', 3],
])('finds the header: %s', ([, text, dataLine]) => {
  expect(dialectOf(text).csv).toMatchObject({ names: ['id', 'name', 'price'], dataLine });
});

test.for([
  [',0,1,2\n0,0.12,0.5,0.7\n1,0.33,0.1,0.9\n', ['', '0', '1', '2']],
  ['# of items,price\n1,2.5\n2,3.5\n', ['# of items', 'price']],
])('an unusual header is one: %#', ([text, names]) => {
  expect(dialectOf(text).csv.names).toEqual(names);
});

test('binary data is named', () => {
  expect(dialectOf(Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 1]))).toMatchObject({
    format: 'binary',
    why: 'zstd data',
  });
});

test("highlighting keeps a record's own characters", () => {
  const dialects = [OBJECTS, 'a,b\n1,2\n', 'a=1 b=2\n', 'text\n'].map((text) => dialectOf(text));
  const record = fc.string({
    unit: fc.constantFrom(...'{}[]":,=\\ a1\n', '\x1b[31m', 'ERROR', '12345678901234567890'),
  });
  fc.assert(
    fc.property(record, fc.constantFrom(...dialects), (text, dialect) => {
      expect(
        highlight(text, dialect)
          .map(([part]) => part)
          .join(''),
      ).toBe(text);
    }),
  );
});

const repeated = (line) => Array.from({ length: 40 }, (_, index) => `${line(index)}\n`).join('');

test.for([
  ['a service before a pipe', repeated((n) => `${n % 2 ? 'web-1' : 'db-1 '} | request ${n} done`)],
  ['a log with pipes', repeated((n) => `2026-03-01 12:00:01.123 | INFO | app:run:${n} - started`)],
  ['colour codes', repeated((n) => `\x1b[1;32mok\x1b[0;37m step ${n}`)],
  ['Python dictionaries', repeated((n) => `{'id': ${n}, 'name': 'a'}`)],
  ['a table in a program', `import os\n\nWIDTHS = [\n${repeated((n) => `${n}, 600, 600, 250,`)}]\n`],
  ['columns lined up with tabs', repeated((n) => `${n} 250 250\t\t${n % 9 ? '' : '\t'}snow`)],
  ['one line with bars', 'a | b | c\n'],
  ['a log with commas', repeated((n) => `[12:00:${10 + n}] INFO ${n}, b`)],
  ['a Markdown table', `| id | n |\n|---|--:|\n${repeated((n) => `| ${n} | 2 |`)}`],
  ["psql's table", ` id | n\n----+---\n${repeated((n) => `  ${n} | 2`)}(40 rows)\n`],
  ['a plain diff of tables', `1,40c1\n${repeated((n) => `< ${n},a,2`)}---\n> 1,a,3\n`],
  ['C with an empty body', 'void run(void)\n{\n}\n'],
  ['an SVG in one line', '<svg width="16"><path d="M1,2,3,4,5,6"/></svg>\n'],
])('text: %s', ([, text]) => {
  expect(dialectOf(text).format).toBe('text');
});
