// The walker against parsers that others keep.
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellValue, splitCells, splitRow } from '../../../shared/formats/csv-cells.ts';
import { Verdict } from '../../kernel/layout.ts';
import { verdictInWords } from './reasons.ts';
import { RecordReader } from './record-reader.ts';

const PLAIN = { encoding: 'utf-8', bom: 0, lineEnd: '\n', json: null, csv: null };
const json = (layout) => ({ ...PLAIN, format: 'json', json: { layout, landmark: null } });
const csv = (columns, delimiter = ',', syntax = {}) => ({
  ...PLAIN,
  format: 'csv',
  csv: { delimiter, columns, quotes: 'double', isSpaced: false, alternatives: [], dataLine: 1, ...syntax },
});

function read(text, dialect, { sizes = [1e9], kernel = 'walker' } = {}) {
  const bytes = Buffer.from(text);
  const source = { copy: (from, to, target, start) => bytes.copy(target, start, from, to) >= 0 };
  const reader = new RecordReader(dialect, source, kernel);
  const records = [];
  const visit = (span) => {
    const { start, end, line, verdict, faultAt } = span;
    const fault = verdict > Verdict.Blank ? `${faultAt - start}: ${verdictInWords(span, dialect)}` : null;
    if (verdict !== Verdict.Blank) records.push({ text: bytes.toString('utf8', start, end), line, fault });
    return true;
  };
  for (let turn = 0; reader.offset < bytes.length; turn++) {
    reader.load(Math.min(bytes.length, reader.offset + sizes[turn % sizes.length]));
    reader.walk(visit);
  }
  reader.finish(visit);
  return records;
}

function parses(text) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const chunking = fc.record({
  sizes: fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }),
  kernel: fc.constantFrom('walker', 'walker-plain'),
});
const edit = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom('', ...'"\\{}[]:,-+.0159eEutfn \t\x01é'));
const mutated = (texts) =>
  fc
    .tuple(texts, fc.array(edit, { maxLength: 2 }))
    .map(([original, edits]) =>
      edits.reduce(
        (text, [at, cut, added]) =>
          text.slice(0, at % (text.length + 1)) + added + text.slice((at % (text.length + 1)) + cut),
        original,
      ),
    );
const values = fc.array(fc.jsonValue({ maxDepth: 3, stringUnit: 'binary' }), { minLength: 1, maxLength: 6 });

test("our verdict on a line is JSON.parse's, under any chunking", () => {
  const lines = fc.array(
    mutated(fc.json({ maxDepth: 3 })).filter((line) => line.trim() !== ''),
    { minLength: 20, maxLength: 30 },
  );
  fc.assert(
    fc.property(lines, chunking, (texts, options) => {
      const records = read(texts.join('\n'), json('lines'), options);
      expect(records.map(({ text, fault }) => [text, fault === null])).toEqual(
        texts.map((text) => [text, parses(text)]),
      );
    }),
  );
});

test('pretty-printed values and the elements of an array are found whole', () => {
  fc.assert(
    fc.property(values, fc.nat(2), chunking, (all, indent, options) => {
      const compact = all.map((value) => JSON.stringify(value));
      const found = (text, layout) =>
        read(text, json(layout), options).map(
          (record) => record.fault ?? JSON.stringify(JSON.parse(record.text)),
        );
      expect(found(all.map((value) => JSON.stringify(value, null, indent)).join('\n'), 'values')).toEqual(
        compact,
      );
      expect(found(JSON.stringify(all, null, indent), 'array')).toEqual(compact);
    }),
  );
});

test('what JSON.parse takes has no fault, and chunking changes no finding', () => {
  const arrays = mutated(
    fc.tuple(values, fc.nat(2)).map(([all, indent]) => JSON.stringify(all, null, indent)),
  );
  fc.assert(
    fc.property(arrays, chunking, (text, options) => {
      for (const layout of ['values', 'array'])
        expect(read(text, json(layout), options)).toEqual(read(text, json(layout)));
      if (parses(text)) expect(read(text, json('array')).filter(({ fault }) => fault)).toEqual([]);
    }),
  );
});

const cell = fc.string({ unit: fc.constantFrom(...'ab1 é,;"\n\t'), maxLength: 25 });
const table = fc.record({
  rows: fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }), { minLength: 1 }),
  delimiter: fc.constantFrom(...',;\t|'),
  end: fc.constantFrom('\n', '\r\n'),
});
const written = ({ rows, delimiter, end }) =>
  rows
    .map((row) =>
      row
        .map((text) =>
          /["\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text,
        )
        .join(delimiter),
    )
    .join(end);

test("our CSV rows are csv-parse's, under any chunking", () => {
  fc.assert(
    fc.property(table, chunking, (shape, options) => {
      const dialect = csv(3, shape.delimiter);
      const expected = parse(written(shape), { delimiter: shape.delimiter, relax_column_count: true });
      const records = read(written(shape), dialect, options);
      expect(
        records.map(({ text }) => splitCells(text, dialect.csv).map((part) => cellValue(part, dialect.csv))),
      ).toEqual(expected);
      expect(records.map(({ fault }) => fault === null)).toEqual(expected.map((row) => row.length === 3));
    }),
  );
});

test('chunking changes no finding in broken CSV', () => {
  fc.assert(
    fc.property(mutated(table.map(written)), chunking, (text, options) => {
      expect(read(text, csv(3), options)).toEqual(read(text, csv(3)));
    }),
  );
});

test.for([
  ['{"a":"b', '5: string never closed'],
  ['{"a":[1', '7: array never closed'],
  ["{'a':1}", '1: expected a key in double quotes, found a single quote'],
  ['{"a":1,}', "7: trailing comma before '}'"],
  ['{"a":NaN}', "5: expected a value, found 'N'"],
  ['{"a":01}', '6: badly formed number'],
  ['{"a":1}{"b":2}', "7: '{' after the end of the value"],
  ['['.repeat(5000), '4095: nested deeper than 4,095 levels'],
])('a broken line has its place and reason: %#', ([line, fault]) => {
  expect(read(`${line}\n{}`, json('lines')).map((record) => record.fault)).toEqual([fault, null]);
});

test.for([
  ['values', '{\n  "a": 1\n}\n{\n  "a": "x\n}\n{\n  "a": 3\n}\n', [1, -4, 7]],
  ['values', '{\n  "a": 1,\n{\n  "a": 2\n}\n', [-1, 3]],
  ['array', '[\n  {"a": 1},\n  {"a": oops},\n  {"a": 3}\n]', [2, -3, 4]],
  ['array', '[{"a":1},{"a":oops},{"a":3}]', [1, -1, 1]],
  ['csv', 'a,b\n"open,b\nc,d\ne,"f"\n', [1, -2, 3, 4]],
])('checking resumes at the next record: %s %#', ([kind, text, lines]) => {
  expect(
    read(text, kind === 'csv' ? csv(2) : json(kind)).map(({ line, fault }) => (fault ? -line : line)),
  ).toEqual(lines);
});

test('the walker and the cell splitter agree on a row in every syntax, under any chunking', () => {
  const syntax = fc.record({
    quotes: fc.constantFrom('double', 'backslash', 'none'),
    isSpaced: fc.boolean(),
  });
  const row = fc
    .string({ unit: fc.constantFrom(...'a,,"" \\'), maxLength: 40 })
    .filter((text) => text.trim() !== '');
  fc.assert(
    fc.property(row, syntax, chunking, (text, given, options) => {
      const { cells, quoting } = splitRow(text, { delimiter: ',', ...given });
      const [record] = read(text, csv(cells.length, ',', given), options);
      expect(record.fault === null).toBe(quoting === 'good');
    }),
    { numRuns: 500 },
  );
});
