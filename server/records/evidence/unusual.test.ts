import { expect, test } from 'vitest';
import { detect } from '../../../shared/formats/detect.ts';
import { findUnusual } from './unusual.ts';

/** The reasons that are given when one record is put among 200 others. */
function reasonsFor(usual, odd, header = '') {
  const texts = Array.from({ length: 200 }, (_, id) => usual(id)).toSpliced(
    150,
    0,
    ...(odd === null ? [] : [odd]),
  );
  const dialect = detect(Buffer.from(`${header}${texts.join('\n')}\n`), true, {
    forced: null,
    encoding: null,
    nul: false,
    delimiter: null,
    quotes: null,
    header: null,
  });
  const samples = texts.map((text, index) => ({
    text,
    raw: text,
    size: text.length,
    line: index + 1,
    fault: null,
  }));
  return findUnusual(samples, dialect).flatMap((reason, index) =>
    reason ? `${index}: ${reason.field} ${reason.words}` : [],
  );
}

const order = (id) =>
  JSON.stringify({ id, user: { name: 'a' }, tags: id % 2 ? [] : ['x'], note: id % 3 ? null : 'n' });

test.for([
  ['{"id":null,"user":{"name":"a"},"tags":[],"note":null}', 'id is null, 1 of the last 201'],
  ['{"id":"7","user":{"name":"a"},"tags":[],"note":null}', 'id is a string, 1 of the last 201'],
  ['{"id":7,"user":{},"tags":[],"note":null}', 'user.name is missing, 1 of the last 201'],
  ['{"id":7,"tags":[],"note":null}', 'user is missing, 1 of the last 201'],
  [
    `{"id":7,"user":{"name":"${'a'.repeat(500)}"},"tags":[],"note":null}`,
    'null 549B long; most are up to 55B',
  ],
])('%s stands out', ([odd, reason]) => expect(reasonsFor(order, odd)).toEqual([`150: ${reason}`]));

test('an empty cell and a word among numbers stand out in a table', () => {
  const row = (id) => `${id},city,${id}.5`;
  expect(reasonsFor(row, '7,city,', 'id,city,price\n')).toEqual(['150: price is empty, 1 of the last 201']);
  expect(reasonsFor(row, '7,city,N/A', 'id,city,price\n')).toEqual([
    '150: price is a string, 1 of the last 201',
  ]);
});

test('a common null, an empty array and a field that few have do not', () => {
  expect(reasonsFor(order, null)).toEqual([]);
  expect(reasonsFor(order, '{"id":7,"user":{"name":"a"},"tags":[],"note":null,"extra":1}')).toEqual([]);
});
