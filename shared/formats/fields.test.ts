import { expect, test } from 'vitest';
import { FieldTable, MAX_FIELDS } from './fields.ts';

function summaryOf(records) {
  const table = new FieldTable({ format: 'json', json: {}, csv: null });
  for (const [index, record] of records.entries()) table.add(JSON.stringify(record), index + 1);
  return table.summary();
}

test('a field has its types, presence, range, and the line where it changed or came late', () => {
  const records = Array.from({ length: 30 }, (_, id) => ({ user: { id }, note: id < 3 ? '' : 'x' }));
  expect(summaryOf([...records, { user: { id: 'x' }, tags: [true] }]).fields).toMatchObject([
    {
      name: 'user.id',
      types: { number: 30, string: 1 },
      range: [0, 29],
      typeChange: { line: 31, to: 'string' },
    },
    { name: 'note', present: 30, empty: 3, lateAt: null },
    { name: 'tags', types: { array: 1 }, lateAt: 31 },
    { name: 'tags[]', types: { boolean: 1 } },
  ]);
});

test('the table is bounded when the keys are not', () => {
  const { fields, isFull } = summaryOf(Array.from({ length: 5000 }, (_, id) => ({ [`key${id}`]: 1 })));
  expect([fields.length, isFull]).toEqual([MAX_FIELDS, true]);
});
