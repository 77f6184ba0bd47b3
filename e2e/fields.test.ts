// Fields that are exact, and opening one.

import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { SAMPLES } from './support/program.ts';
import { watch } from './support/socket.ts';
import { payments, SERVICE_LOG } from './support/streams.ts';

test('under --check the report has every type with its first line, and the numbers', async ({ box }) => {
  box.write('in', payments(400_000, 337_421));
  await box.run('cat in | pipespy --check --report report > /dev/null');
  const { fields, fieldsSampled } = JSON.parse(box.read('report'));
  expect(fieldsSampled).toBeUndefined();
  expect(fields).toEqual([
    {
      name: 'id',
      types: { number: 400_000 },
      firstLine: { number: 1 },
      numbers: { min: 1, max: 400_000, p50: 200_000, p95: 380_000, p99: 396_000 },
    },
    { name: 'user', types: { string: 400_000 }, firstLine: { string: 1 } },
    {
      name: 'amount',
      types: { number: 399_999, null: 1 },
      firstLine: { number: 1, null: 337_421 },
      numbers: expect.objectContaining({ min: 0, max: 8999 }),
    },
  ]);
});

test.for([
  ['a table', 'id,price\n1,"1,300.00"\n2,\n3,n/a\n', 'price', { number: 2, string: 4 }],
  [
    'rows in two syntaxes',
    `id,note\n${'1,"a ""b"""\n'.repeat(9)}#x\n2,7\n`,
    'note',
    { string: 2, number: 12 },
  ],
  ['logfmt', 'a=1 b=x\na=2 b=3\n', 'b', { string: 1, number: 2 }],
  [
    'an object around an array',
    `{"n":1,"rows":[\n${'{"a":1,"b":"some text"},\n'.repeat(60_000)}{"a":null}]}\n`,
    'rows[].a',
    { number: 2, null: 60_002 },
  ],
])('the first lines in %s', async ([, input, name, firstLine], { box }) => {
  await box.run(
    `pipespy --check --report report ${name === 'price' || name === 'note' ? '--csv' : ''} > /dev/null`,
    { input },
  );
  expect(JSON.parse(box.read('report')).fields.find((field) => field.name === name).firstLine).toEqual(
    firstLine,
  );
});

test('a rare null comes first in the pane, and Enter leads to its record', async ({ box, shell }) => {
  box.write('in', payments(400_000, 37_421));
  await shell.enter('cat in | pipespy -f --check > out');
  await shell.shows(/name .*\n.* amount +number,null.*\n.*! null at line 37,421.*q quit/s);
  shell.type('\t\r');
  await shell.shows(/p50.4,[45]\d\d|p50.4[45]\d\d/);
  await shell.shows(
    /null +1 +<1% +! first at line 37,421.*numbers, in a sample of [\d,]+ records.*0 to 1000 /s,
  );
  shell.type('j');
  await shell.shows('▸ null');
  shell.type('\r');
  await shell.shows(/\.amount == null 1 match.*\n.*37421 +\{"id":37421/);
});

test('a value filters, and x makes a column', async ({ box }) => {
  const job = box.start('pipespy --web -f');
  job.end(SERVICE_LOG);
  const viewer = await watch(await job.link());
  await viewer.sees(({ status }) => status.ended);
  viewer.press('Tab', 'x', 'Enter');
  const { page } = await viewer.sees((frame) => frame.page);
  expect(page.filters.filter(Boolean)).toEqual([
    '(.status | type) == "number"',
    '.status == null',
    '.status == 200',
    '.status == 404',
    '.status == 503',
  ]);
  viewer.press('End', 'Enter');
  await viewer.sees(({ records }) => records.matches?.count === 9);
  expect(viewer.rows.map((row) => row.trim())).toEqual(Array(9).fill('503'));
});

test("a report has every digit of a 64-bit id's range", async ({ box }) => {
  await box.run(`pipespy -q --report report ${SAMPLES}/ids64.jsonl`);
  expect(box.read('report')).toMatch(/"min": 1234567890123456789,\s+"max": 1234567890123456793,/);
});

test('under a filter, an open field describes the records that pass', async ({ box }) => {
  const job = box.start(`pipespy --web -f --where '.status >= 500'`);
  job.end('{"path":"/a","status":200}\n'.repeat(30) + '{"path":"/b","status":500}\n'.repeat(3));
  const viewer = await watch(await job.link());
  await viewer.sees(({ status, records }) => status.ended && records.matches?.count === 3);
  viewer.press('Tab', 'Enter');
  const { page } = await viewer.sees((frame) => frame.page);
  expect(page.lines[0][0][0]).toBe('values, in the 3 records that the filter passes');
  expect(page.filters.filter(Boolean)).toEqual(['.path == "/b"', '(.path | type) == "string"']);
  viewer.press('Enter');
  await viewer.sees(({ view }) => view.filter === '(.status >= 500) and (.path == "/b")');
});
