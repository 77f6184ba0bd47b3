// Queries, and how much of a stream a search covers.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { until } from './support/program.ts';
import { watch } from './support/socket.ts';
import { ORDERS, payments, SERVICE_LOG } from './support/streams.ts';

const LONG = payments(600_000, 50_000);

async function filtered(viewer, text) {
  viewer.press('/', ...text, 'Enter');
  return (await viewer.sees(({ view, records }) => view.filter === text && records.matches?.share === null))
    .records;
}

test.for(['pipespy --web in', 'pipespy --web < in', 'pipespy --web first second'])(
  'a search covers all of a file: %s',
  async (command, { box }) => {
    box.write('in', LONG);
    box.write('first', LONG.slice(0, 3_000_001));
    box.write('second', LONG.slice(3_000_001));
    const viewer = await watch(await box.start(`${command} > /dev/null`).link());
    await viewer.sees(({ status }) => status.ended);
    const { matches, rows } = await filtered(viewer, '"id":77777,');
    expect([matches.count, matches.scope, rows[0].label]).toEqual([1, null, '77777']);
    expect((await filtered(viewer, '.id > 100000 and .id <= 400000')).matches.count).toBe(300_000);
    expect((await filtered(viewer, '!user')).matches).toMatchObject({ count: 0, scope: null });
  },
);

test('a search of a pipe covers its last bytes, and says so', async ({ box, shell }) => {
  box.write('in', LONG);
  await shell.enter('cat in | pipespy -f --check > /dev/null');
  await shell.shows('q quit');
  shell.type('/nothing\r');
  await shell.shows(/no match in the last 1\d\.\dMB and [\d,]+ samples/);
  shell.type('/.id == 400001\r');
  await shell.shows(/400001 +\{"id":400001,/);
});

test("another tap's stream is searched too", async ({ box }) => {
  const job = box.start('pipespy -q --group g -N a -n 1000 | pipespy --web --group g -N b > /dev/null');
  job.write(payments(20_000));
  const viewer = await watch(await job.link());
  await viewer.sees(
    ({ stages }) => stages.length === 2 && stages.every(({ status }) => status.lines === 20_000),
  );
  viewer.press('[');
  await viewer.sees(({ status }) => status.name === 'a');
  await filtered(viewer, '.id == 7777 or .late');
  await viewer.sees(({ records }) => records.matches.count === 1 && records.matches.scope === null);
  job.write('{"id":0,"late":true}\n');
  await viewer.sees(() => viewer.rows.length === 2);
  expect(viewer.frame.records.rows.map(({ label }) => label)).toEqual(['7777', '20001']);
});

test.for([
  ['JSON', SERVICE_LOG, '.status >= 500 and .path != "/api/cart"', 12],
  ['CSV', ORDERS, '.price > 200 and (.item | test("elbow"))', 120],
  ['logfmt', 'a=1 ms=9\na=2 ms=10\na=3 ms=100\n', '.ms > 50', 3],
  [
    'nested JSON behind a bar',
    [...'xxxxxxxxxz'].map((a) => `web | {"u":{"a":"${a}"},"b":"y"}\n`).join(''),
    '.u.a == "z"',
    10,
  ],
  ['JSON in text', 'web | {"a":1}\nweb | {"a":2,"ok":true}\nweb | {"a":3}\n', '.ok', 2],
])('--break-if holds before the first match in %s', async ([, input, query, line], { box }) => {
  const job = box.start(`pipespy --web --linger 0 --break-if '${query}'`);
  const viewer = await watch(await job.link());
  job.end(input);
  await viewer.sees(({ records }) => records.nextLine === line);
  await until(() => job.stdout === `${input.split('\n', line - 1).join('\n')}\n`);
  viewer.press('b', ' ');
  expect((await job.done).stdout).toBe(input);
});

test('--where filters the last frame, and not the data', async ({ box, shell }) => {
  box.write('in', payments(200_000, 137_421));
  expect(await shell.run("pipespy --where '.id == 150001' --columns amount,id in > out")).toBe(0);
  expect(shell.text).toMatch(/1 match.*\n.*\n +amount +id\n 150001 +6037 +150001\n/);
  expect(box.read('out')).toBe(box.read('in'));
});

test('during a hold, a filter searches the records that wait', async ({ box }) => {
  const job = box.start('pipespy --web --hold');
  const viewer = await watch(await job.link());
  job.end(payments(5000, 4000));
  await viewer.sees(({ records }) => records.nextLine === 1);
  await filtered(viewer, 'null');
  const { records } = await viewer.sees(() => viewer.rows.length > 0);
  expect([records.rows.map(({ label, isWaiting }) => [label, isWaiting]), records.nextLine]).toEqual([
    [['4000', true]],
    1,
  ]);
  expect(job.stdout).toBe('');
});

test('a mistake is shown at its place, and the prompt can be edited and recalled', async ({ box, shell }) => {
  box.write('in', SERVICE_LOG);
  expect(await shell.run("pipespy --where '.status = 5' in")).toBe(2);
  expect(shell.text).toContain('--where: compare with ==, at column 9: .status ▸= 5');
  await shell.enter('pipespy -f in > out');
  await shell.shows('q quit');
  shell.type('/.ms > 9 && .status == 503\r');
  await shell.shows('write and');
  expect(shell.find('&&').cell.isInverse()).toBeTruthy();
  shell.type('\x1b[3~\x1b[3~and\r');
  await shell.shows('9 matches');
  shell.type('/\x1b[A\x17404\r');
  await shell.shows(/== 404 \d\d matches/);
  shell.type('/status>=500\r');
  await shell.shows('Enter tries the query .status >= 500');
  shell.type('\r');
  await shell.shows('/.status >= 500 9 matches');
});

test("a guest's query sees only masked values", async ({ box }) => {
  const job = box.start('pipespy --share --host 127.0.0.1');
  job.end('{"id":1,"password":"hunter2","token":1234}\n{"id":2,"password":"x","token":9}\n');
  const [owner, guest] = [await watch(await job.link()), await watch(await job.link('share'))];
  await guest.sees(() => guest.rows.length === 2);
  for (const [query, forOwner, forGuest] of [
    ['.password | test("^h")', 1, 0],
    ['.token < 2000', 2, 0],
    ['.id == 2', 1, 1],
  ]) {
    await owner.sees(({ status }) => status.ended);
    expect([
      (await filtered(owner, query)).matches.count,
      (await filtered(guest, query)).matches.count,
    ]).toEqual([forOwner, forGuest]);
  }
});

test('a breakpoint says that it takes an object around an array whole', async ({ box }) => {
  const job = box.start("pipespy --web --linger 0 --break-if '.id == 0'");
  job.end(`{"rows":[${payments(5000).trim().replaceAll('\n', ',')}]}`);
  expect((await job.done).stderr).toContain('a breakpoint takes this object whole');
});
