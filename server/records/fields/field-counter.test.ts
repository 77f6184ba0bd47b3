// The kernel's counts against those of the plain JavaScript that the views use.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cell, decimalOf } from '../../../shared/formats/cell-values.ts';
import { detect } from '../../../shared/formats/detect.ts';
import { exactFigure, typeCountsOf } from '../../../shared/formats/fields.ts';
import { valuesOf } from '../../../shared/formats/record-values.ts';
import { MAX_FIELDS } from '../../kernel/layout.ts';
import { Scan } from '../sampling/scan.ts';

const PLAIN = { encoding: 'utf-8', bom: 0, lineEnd: '\n', json: null, csv: null };
const JSON_LINES = { ...PLAIN, format: 'json', json: { layout: 'lines' } };
const table = (columns, delimiter = ',', decimals = []) => ({
  ...PLAIN,
  format: 'csv',
  csv: { delimiter, columns, quotes: 'double', alternatives: [], names: null, dataLine: 1, decimals },
});

function scanned(lines, dialect, step = 1e9) {
  const bytes = Buffer.from(lines.map((line) => `${line}\n`).join(''), dialect.encoding.replace('-16', '16'));
  const source = { copy: (from, to, target, start) => bytes.copy(target, start, from, to) >= 0 };
  const scan = new Scan(dialect, source, { sampleRate: 1000, memoryShare: 1 });
  while (scan.reader.offset < bytes.length)
    scan.step(Math.min(bytes.length, scan.reader.offset + step), false);
  scan.finish();
  return Object.assign(scan, scan.fields.summary(dialect));
}

/** `lines` has null for a record that is not to be counted. */
function expectCounts({ fields }, lines, dialect) {
  const expected = new Map();
  for (const [index, line] of lines.entries()) {
    for (const { name, type, text } of line === null ? [] : valuesOf(line, dialect)) {
      const field = expected.get(name) ?? { types: {}, firstLine: {}, lines: new Set(), numbers: [] };
      const decimal = dialect.csv ? decimalOf(dialect.csv, Number(name.slice(-1)) - 1) : 'plain';
      expected.set(name, field);
      field.types[type] = (field.types[type] ?? 0) + 1;
      field.firstLine[type] ??= index + 1;
      field.lines.add(index);
      if (type === 'number') field.numbers.push(Number(new Cell(text, decimal).value) + 0);
    }
  }
  const isListed = ([, { types }]) => Object.keys(types).join() !== 'object';
  const summary = ([name, { types, firstLine, lines: having, numbers }]) => {
    const missing = lines.findIndex((line, index) => line !== null && !having.has(index)) + 1;
    const finite = numbers.filter(Number.isFinite);
    const range = finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : null;
    return [name, types, { ...firstLine, ...(missing && { missing }) }, having.size, range];
  };
  expect(
    fields
      .filter((field) => isListed([field.name, field]))
      .map(({ name, types, firstLine, present, range }) => [
        name,
        types,
        firstLine,
        present,
        range?.map((end) => end + 0) ?? null,
      ]),
  ).toEqual([...expected].filter(isListed).map(summary));
}

const step = fc.oneof(fc.constant(1e9), fc.integer({ min: 2, max: 40 }));
const key = fc.constantFrom(
  'a',
  'b',
  'é',
  '名',
  'a"b',
  'a_key_longer_than_sixteen',
  'a_key_longer_than_sixteen!',
);
const number = fc.oneof(
  fc.integer(),
  fc.nat(999).map((cents) => cents / 100),
  fc.double({ min: -1e290, max: 1e290, noNaN: true }).filter((value) => Math.abs(value) > 1e-290),
);
const { object } = fc.letrec((tie) => ({
  object: fc.dictionary(key, tie('value'), { maxKeys: 4 }),
  value: fc.oneof(
    { maxDepth: 2 },
    number,
    fc.constantFrom(null, true, '', 'x', 'a\n"'),
    tie('object'),
    fc.array(tie('value'), { minLength: 1, maxLength: 3 }),
  ),
}));
const record = fc
  .tuple(object, fc.boolean())
  .map(([value, isSpaced]) =>
    JSON.stringify(value, null, isSpaced ? 1 : 0).replace(/(,)?\n */g, (_, comma) => (comma ? ', ' : '')),
  );

test('JSON: well-formed records are counted, and no others', () => {
  const line = fc.tuple(record, fc.nat(200), fc.constantFrom(...'{}":,.0e \\'), fc.nat(3));
  fc.assert(
    fc.property(fc.array(line), step, fc.constantFrom('utf-8', 'utf-16le'), (drawn, size, encoding) => {
      const isJson = (text) => {
        try {
          return JSON.parse(text) || true;
        } catch {
          return false;
        }
      };
      const lines = drawn.map(([text, at, added, chance]) => {
        const broken = text.slice(0, at % text.length) + added + text.slice(at % text.length);
        return chance === 0 && !isJson(broken) ? broken : text;
      });
      const scan = scanned(lines, { ...JSON_LINES, encoding }, size);
      expect(scan.malformed).toBe(lines.filter((text) => !isJson(text)).length);
      expectCounts(
        scan,
        lines.map((text) => (isJson(text) ? text : null)),
        JSON_LINES,
      );
    }),
  );
});

test('JSON behind a prefix, in colour or not', () => {
  const dialect = { ...PLAIN, format: 'text', embedded: 'json' };
  const line = fc.tuple(
    fc.constantFrom('web-1 | ', '[12:00] {pod} ', '\x1b[32mdata:\x1b[0m '),
    record.filter((text) => text !== '{}'),
  );
  fc.assert(
    fc.property(fc.array(fc.option(line)), step, (drawn, size) => {
      const scan = scanned(
        drawn.map((parts) => parts?.join('') ?? 'no JSON {here}'),
        dialect,
        size,
      );
      expectCounts(
        scan,
        drawn.map((parts) => parts?.[1] ?? null),
        JSON_LINES,
      );
    }),
  );
});

const cell = fc.oneof(
  fc.string({ unit: fc.constantFrom(..."0112,,..-+e ()−\u00a0\u202f'", '000', '250'), maxLength: 9 }),
  fc.constantFrom(
    'TRUE',
    'false',
    'fals',
    'x',
    '1,300.00',
    '1.300,5',
    '1,300',
    '1.300',
    '1 234,50',
    '(15.25)',
    '−15.25',
    '-12,345,678',
    '2026-03-01',
    'a"b',
  ),
);

test('CSV cells', () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(cell, cell, cell), { minLength: 1 }),
      fc.constantFrom(',', ';', '\t'),
      step,
      fc.array(fc.constantFrom('point', 'comma', 'point-first', 'comma-first'), {
        minLength: 3,
        maxLength: 3,
      }),
      (rows, delimiter, size, decimals) => {
        const quoted = (text) =>
          text.includes(delimiter) || text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
        const lines = rows.map((cells) => cells.map(quoted).join(delimiter));
        const dialect = table(3, delimiter, decimals);
        expectCounts(scanned(lines, dialect, size), lines, dialect);
      },
    ),
  );
});

test('logfmt pairs', () => {
  const dialect = { ...PLAIN, format: 'logfmt' };
  const pair = fc
    .tuple(fc.constantFrom('a=', 'b.c=', '9=', '', 'd-e='), cell, fc.boolean())
    .map(([name, text, isQuoted]) => name + (isQuoted ? JSON.stringify(text) : text));
  fc.assert(
    fc.property(fc.array(fc.array(pair).map((pairs) => ['n=1', ...pairs].join(' '))), step, (lines, size) => {
      expectCounts(scanned(lines, dialect, size), lines, dialect);
    }),
  );
});

test.for([
  ['n,x\n"1,300.00",a\n"2,000",b', [1300, 2000]],
  ['n,x\n"1,5",a\n"2,25",b', [1.5, 2.25]],
  ['n,x\n"1,5",a\n"2,3,4",b\n"5,6,7",c', null],
  ['n\tx\n0,125\ta\n1,250\tb\n3,75\tc', [0.125, 3.75]],
  ['n;x\n1.200;1.234,50\n15;12,50\n2.000;3,10', [15, 2000]],
  ['n;x\n1,200;1.5\n15;2.25', [15, 1200]],
  ['n;x\n1.300,50;a\n1 234,50;b\n−15,25;c', [-15.25, 1300.5]],
  ['n,x\n(15.25),a\n3,b', [-15.25, 3]],
  ['n\tx\n1,300\ta\n2,500\tb', [1300, 2500], '1,250 is read as 1250, and may mean 1.25'],
  ['n;x\n1,300;a\n2,500;b', [1.3, 2.5], '1,250 is read as 1.25, and may mean 1250'],
  ['n;x\n1.300;a\n25;b', [1.3, 25], '1.250 is read as 1.25, and may mean 1250'],
])('the first column of %j has the range %j', ([text, range, doubt]) => {
  const dialect = detect(Buffer.from(text), true, {
    forced: 'csv',
    encoding: null,
    delimiter: null,
    quotes: null,
    header: null,
  });
  const [field] = scanned(text.split('\n'), dialect).fields;
  expect([field.range, field.doubt]).toEqual([range, doubt]);
});

test('the range of 64-bit integers has every digit', () => {
  const around = fc.tuple(
    fc.bigInt(-(2n ** 63n), 2n ** 64n - 3000n),
    fc.array(fc.bigInt(0n, 2999n), { minLength: 1 }),
  );
  fc.assert(
    fc.property(
      around,
      fc.constantFrom(JSON_LINES, table(2), { ...PLAIN, format: 'logfmt' }),
      ([base, steps], dialect) => {
        const ids = steps.map((added) => base + added).sort((one, other) => Number(one - other));
        const line = (added) =>
          (dialect.json ? '{"id":@}' : dialect.csv ? '@,x' : 'id=@').replace('@', base + added);
        const [field] = scanned(steps.map(line), dialect).fields;
        expect(field.range.map((figure, end) => exactFigure(field, figure, end))).toEqual(
          [ids[0], ids.at(-1)].map(String),
        );
      },
    ),
  );
});

test('percentiles are within 1%', () => {
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.integer({ min: -50, max: 5000 }), number), { minLength: 1, size: 'large' }),
      (numbers) => {
        const sorted = numbers.toSorted((one, other) => one - other);
        for (const [index, found] of scanned(numbers, JSON_LINES).fields[0].percentiles.entries()) {
          const exact = sorted[Math.ceil((sorted.length * [50, 95, 99][index]) / 100) - 1];
          expect(Math.abs(found - exact)).toBeLessThanOrEqual(Math.abs(exact) / 100);
        }
      },
    ),
    { numRuns: 50 },
  );
});

test('rare types and absences are flagged, and their records kept whatever the sample rate', () => {
  const odd = { 1234: { id: 0, a: null }, 2345: { id: 0 }, 3456: { id: 'x', a: 1, '\\u0062': 1 } };
  const lines = Array.from({ length: 5000 }, (_, id) =>
    JSON.stringify(odd[id + 1] ?? { id, a: 1 }).replace('\\\\', '\\'),
  );
  const { fields, records, keeper } = scanned(lines, JSON_LINES);
  const flags = (field) =>
    typeCountsOf(field, records).flatMap(({ type, line, isFlagged }) => (isFlagged ? `${type} ${line}` : []));
  expect(fields.map((field) => [field.name, flags(field), field.lateAt])).toEqual([
    ['id', ['string 3456'], null],
    ['a', ['null 1234', 'missing 2345'], null],
    ['b', [], 3456],
  ]);
  expect(keeper.history.samples.map(({ line }) => line)).toEqual([
    1, 1001, 1234, 2001, 2345, 3001, 3456, 4001, 5000,
  ]);
});

test('the table is bounded when the keys are not, and those of malformed records take no room in it', () => {
  const keys = (end) => Array.from({ length: 5000 }, (_, id) => `{"key${id}":1${end}`);
  const { fields, isFull } = scanned(keys('}'), JSON_LINES);
  expect([fields.length, isFull]).toEqual([MAX_FIELDS, true]);
  expect(scanned([...keys(''), '{"a":1}'], JSON_LINES)).toMatchObject({
    fields: [{ name: 'a' }],
    isFull: false,
  });
});

test('the even sample is even, also over a pattern that repeats', () => {
  const { samples } = scanned(
    Array.from({ length: 200_000 }, (_, id) => id),
    JSON_LINES,
  ).even.sample;
  const share = (test) => samples.filter(({ text }) => test(Number(text))).length / samples.length;
  expect(samples.length).toBeLessThanOrEqual(4000);
  expect(share((id) => id % 4 === 0)).toBeCloseTo(0.25, 1);
  expect(share((id) => id >= 100_000)).toBeCloseTo(0.5, 1);
});
