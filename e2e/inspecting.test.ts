// Looking at records, in a terminal.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { until } from './support/program.ts';
import { watch } from './support/socket.ts';
import { EVENTS, ORDERS, SERVICE_LOG } from './support/streams.ts';
import { KEYS } from './support/terminal.ts';

async function showing(box, shell, input) {
  box.write('in', input);
  await shell.enter('pipespy -f in > out');
  await shell.shows('q quit');
}

test('e finds the malformed record, and the inspector shows and copies it', async ({ box, shell }) => {
  const copied = [];
  shell.xterm.parser.registerOscHandler(52, (data) => copied.push(atob(data.slice(2))) > 0);
  await showing(box, shell, EVENTS);
  shell.type('e\r');
  await shell.shows(/line 394.*offset 34,485 · 22B.*✗ string never closed.*"id": 394,/s);
  shell.type('\t\t');
  await shell.shows('7b 22 69 64 22 3a 33 39');
  shell.type('c');
  expect(await until(() => copied[0])).toBe('{"id":394,"action":"cl');
  shell.type(KEYS.escape);
  await shell.hides('offset');
});

test('CSV has aligned columns under a pinned header, and a row opens as names and values', async ({
  box,
  shell,
}) => {
  await showing(box, shell, ORDERS);
  expect(shell.lines.find((line) => /id +city/.test(line)).indexOf('item')).toBe(shell.find('pipe =').x);
  shell.type('g\r');
  await shell.shows(/line 2.*id {5}1 .*city {3}Zürich.*price {2}9.25/s);
});

test('a filter narrows the view and marks its matches, and a bad one says why', async ({ box, shell }) => {
  await showing(box, shell, EVENTS);
  shell.type('/time(\r');
  await shell.shows(/\/time\( .*missing closing \)/);
  shell.type('\x7f.ut\r');
  await shell.shows('/time.ut 1 match');
  expect(shell.lines.filter((line) => /^│ +\d+ {2}\{/.test(line))).toEqual([
    expect.stringMatching(/ 290 .*timeout/),
  ]);
  expect(shell.find('timeout').cell.isInverse()).toBeTruthy();
  expect(box.read('out')).toBe(EVENTS);
});

test('the wheel scrolls the pane under it, and a click selects a record or a hint', async ({
  box,
  shell,
}) => {
  await showing(box, shell, EVENTS);
  shell.click('{"id":399', 64);
  await shell.hides('{"id":398');
  shell.click('{"id":395');
  await until(() => shell.find('395  {').cell.isInverse());
  shell.click('? help');
  await shell.shows('the first; the newest');
  shell.type('?f');
  await until(() => !shell.isFullscreen);
  expect(shell.xterm.modes.mouseTrackingMode).toBe('none');
});

test('long lines scroll sideways, and Tab moves the focus', async ({ box, shell }) => {
  await showing(box, shell, EVENTS);
  shell.type(KEYS.right.repeat(3));
  await shell.shows('column 25');
  expect(shell.text).not.toContain('{"id":400');
  shell.type('\t');
  await until(() => shell.find('fields ─').cell.isBold());
  await shell.shows(/status +number,string +100%.*\n.*! string at line 290/);
});

test('a gauge shows the share of the expected size', async ({ shell, feed }) => {
  await shell.enter('cat feed | pipespy -s 10 > out');
  feed.write('abc\n');
  expect(await shell.shows(/█+.?·+ +40% {2}ETA \d\d:\d\d/)).toBeTruthy();
});

test('a scrolled view stays put, even after the history has moved on', async ({ box }) => {
  const job = box.start('pipespy --web -n 1');
  const viewer = await watch(await job.link());
  job.write('first\nsecond\nthird\n');
  await viewer.sees(() => viewer.rows.length === 3);
  viewer.press('k', 'k');
  await viewer.sees(({ view }) => view.cursor === 6);
  job.write('filler\n'.repeat(50_000));
  await viewer.sees(({ status }) => status.lines === 50_003);
  expect(viewer.rows.slice(0, 3)).toEqual(['first', 'second', 'third']);
  job.write('last\n');
  viewer.press('G');
  await viewer.sees(() => viewer.rows.at(-1) === 'last');
});

test('a filter catches a rare record that the sample would miss', async ({ box }) => {
  const job = box.start('pipespy --web -n 100000');
  const viewer = await watch(await job.link());
  await viewer.sees(() => true);
  viewer.press('/', ...'rare', 'Enter');
  await viewer.sees(({ view }) => view.filter === 'rare');
  job.end(`${'common\n'.repeat(333_333)}a rare one\n${'common\n'.repeat(333_333)}`);
  const { records, status } = await viewer.sees(({ status }) => status.ended);
  expect([records.rows.map(({ label }) => label), status.searchHasGaps]).toEqual([['333334'], false]);
});

test.for([
  ['pino', SERVICE_LOG, /12:29:08\.224 ERROR upstream timeout +path=\/api\/cart status=503/],
  [
    'zap',
    '{"level":"warn","ts":1772368121.372,"caller":"a.go:1","msg":"slow"}',
    /12:28:41\.372 WARN {2}slow +caller=a\.go:1/,
  ],
  [
    'slog',
    'time=2026-03-01T12:28:41.372+01:00 level=INFO msg="job done" n=3',
    /12:28:41\.372 INFO {2}job done +n=3/,
  ],
  [
    'Logstash',
    '{"@timestamp":"2026-03-01T12:28:41Z","@version":"1","message":"up","level":"DEBUG","a":"b c"}',
    /12:28:41 DEBUG up +a="b c" @version=1/,
  ],
  [
    'journald',
    '{"_PID":"7","__REALTIME_TIMESTAMP":"1772368121372000","PRIORITY":"3","MESSAGE":"oom"}',
    /12:28:41\.372 ERROR oom +_PID=7/,
  ],
])('a log of %s reads as a log at 80 columns', async ([, input, row], { box, shell }) => {
  await showing(box, shell, `${input.trim()}\n`.repeat(3));
  expect(shell.text).toMatch(row);
  shell.type('t');
  await shell.shows(input.slice(0, 9));
});

test("a table's first column stays while the rest scrolls, and t shows the rows as they were sent", async ({
  box,
  shell,
}) => {
  const names = Array.from({ length: 12 }, (_, column) => `a_very_long_name_${column}`);
  await showing(
    box,
    shell,
    `key,${names}\n${['ann', 'bob', 'cy'].map((key, row) => `"${key}",${names.map((_, column) => column * 10 ** row)}\n`).join('')}`,
  );
  expect(shell.text).toMatch(/key {2}a_ver…me_0 {2}a_ver…me_1.*\n.*ann {11}0 {11}1 /);
  shell.type(KEYS.right.repeat(3));
  await shell.shows(/bob +20 +30 /);
  shell.type('t');
  await shell.shows('"bob",0,10,20');
});

test('the inspector opens lines and JSON in a string, and wraps at words', async ({ box, shell }) => {
  await showing(
    box,
    shell,
    `${JSON.stringify({ stack: 'Error\n at a', body: '{"n":[1]}', text: 'seventeen '.repeat(9) })}\n`,
  );
  shell.type('\r');
  await shell.shows(
    /"stack": "Error +│.*\n.*│ {6}at a",.*\n.*"body": \{ +JSON in a string.*\n.*"n": \[.*seventeen +│.*\n.*│ {5}seventeen /s,
  );
});

test('with -l, the expected size is in lines', async ({ shell, feed }) => {
  await shell.enter('cat feed | pipespy -ptel -s 4 > out');
  feed.write('a long line\n');
  expect(await shell.shows(/ 1 line .* 25% /s)).toBeTruthy();
  feed.end();
  await shell.shows('pipespy: 1 line | 12B');
});
