// What a finding or a warning says, and where it points.
import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { Shell } from './support/terminal.ts';

async function check(box, input, flags = '') {
  const { stderr, status } = await box.run(`pipespy -q --check --report report ${flags} > /dev/null`, {
    input,
  });
  const report = JSON.parse(box.read('report'));
  return { ...report, first: report.malformed.first, said: stderr.split('\n').slice(0, -2), status };
}

const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
const OBJECTS = lines(5, (id) => `{"id":${id}}`);
const list = (count) => ({
  kind: 'List',
  items: Array.from({ length: count }, (_, id) => ({ id, name: `pod-é${id}` })),
});

test.for([
  ['pretty', 2],
  ['one-line', 0],
])('a fault far into a %s value has its own line and column', async ([, indent], { box }) => {
  const text = JSON.stringify(list(120_000), null, indent).replace(/"id": ?100000,/, '"id":NaN,');
  const before = text.slice(0, text.indexOf('NaN'));
  const at = {
    line: before.split('\n').length,
    column: before.length - before.lastIndexOf('\n'),
    offset: Buffer.byteLength(before),
  };
  const { first, records, said } = await check(box, text);
  expect([records, first]).toEqual([1, [{ line: 1, offset: 0, reason: 'NaN is not a number in JSON', at }]]);
  expect(said[0]).toContain(
    `(at line ${at.line.toLocaleString('en')}, column ${at.column.toLocaleString('en')})`,
  );
  box.write('in', text);
  const shell = await Shell.open(box, { cols: 140, rows: 30 });
  await shell.run('pipespy --check in > /dev/null');
  expect(shell.text).toMatch(/✗.*"id":NaN/);
});

test('the view lists the elements of an object around an array, and the report counts one record', async ({
  box,
}) => {
  box.write('in', JSON.stringify(list(200), null, 2));
  const shell = await Shell.open(box);
  await shell.run('pipespy --report report in > /dev/null');
  expect(shell.text).toMatch(/ 800 +\{ "id": 199, "name": "pod-é199" \}\n/);
  expect(JSON.parse(box.read('report')).records).toBe(1);
});

test('a broken pretty-printed value is flagged while its producer is silent', async ({ box }) => {
  box.write('in', '{\n  "a": 1\n}\n{\n  "a": 2,\n}\n');
  const shell = await Shell.open(box, { cols: 100, rows: 24 });
  shell.type('(cat in; sleep 600) | pipespy > /dev/null\r');
  await shell.shows(/1 malformed.*trailing comma/s);
});

test('with several files, a finding names its own', async ({ box }) => {
  box.write('a', OBJECTS);
  box.write('empty', '');
  box.write('b', '{"id":1}\n{"id":}\n');
  const { first, said } = await check(box, '', 'a empty b a');
  expect(first).toMatchObject([{ line: 7, file: { name: 'b', line: 2 } }]);
  expect(said[0]).toBe("pipespy: line 7: expected a value, found '}' (b, line 2, column 7)");
});

test.for([
  ['a byte-order mark in mid-stream', `${OBJECTS}\ufeff${OBJECTS}`, ''],
  ['Infinity is not a number in JSON', `${OBJECTS}{"id":-Infinity}\n`, ''],
  ['not JSON: this is gzip data', gzipSync(OBJECTS), '--json'],
  ['not CSV: this is gzip data', gzipSync(OBJECTS), '--csv'],
  ['not CSV: this is an HTML or XML page', '<!DOCTYPE html>\n<html>\n<h1>502</h1>\n</html>\n', '--csv'],
  ["1 field, expected 2; this row fits --delimiter ';'", `id,name\n${lines(9, (id) => `${id},a`)}9;b\n`, ''],
  ["'b' after a closing quote; this row fits --quotes backslash", 'id,name\n1,"a\\"b"\n', '--quotes double'],
])('the reason is: %s', async ([reason, input, flags], { box }) => {
  const { first, status } = await check(box, input, flags);
  expect([first[0]?.reason, status]).toEqual([reason, 3]);
});

test.for([
  ['bytes that are not UTF-8', 6, Buffer.from(`${OBJECTS}{"a":"\xe9"}\n`, 'latin1'), ''],
  ['a lone surrogate, which is no character', 7, `${OBJECTS}"\\ud83d\\ude00"\n"\\ud83d!"\n`, ''],
  ['the header again', 4, 'id,name\n1,a\n2,b\n\ufeffid,name\n3,c\n', ''],
  ["only one column was found; try --delimiter ';'", 1, 'id;name\n1;a\n', '--delimiter ,'],
])('a warning leaves the status alone: %s', async ([reason, line, input, flags], { box }) => {
  const { warnings, status, said } = await check(box, input, flags);
  expect([warnings, status, said]).toEqual([
    [{ line, reason }],
    0,
    [`pipespy: warning: line ${line}: ${reason}`],
  ]);
});

test('a character that two reads share is good UTF-8', async ({ box }) => {
  expect(
    (
      await check(
        box,
        lines(40_000, () => '"é東😀"'),
        '--json',
      )
    ).warnings,
  ).toEqual([]);
});

test('--check says that the input is empty', async ({ box }) => {
  expect(await check(box, '')).toMatchObject({
    said: ['pipespy: nothing was checked: the input is empty'],
    status: 0,
  });
});

test.for([
  ['a backslash escape', ',', '9,"a \\"b\\", c",x'],
  ['a space before a quote', ',', '9, "a, b",x'],
  ['a comment', ',', '# it says,"later'],
  ['an inch mark', '\t', '9\t"5 nails\tx'],
  ['a missing field', ',', '9,x', 1],
  ['text after a quote', ',', '9,"a"b,x', 1],
])('%s gets one verdict, early or late', async ([, delimiter, odd, count = 0], { box }) => {
  for (const place of [3, 9000]) {
    const rows = lines(9100, (id) => (id === place ? odd : [id, 'some name', 'x'].join(delimiter)));
    const { malformed, format } = await check(box, `${['id', 'name', 'tag'].join(delimiter)}\n${rows}`);
    expect([format, malformed.count]).toEqual(['csv', count]);
  }
});

test.for([
  ['one bracket too many', 'json', '{\n  "a": 1},\n  "b": 2\n}\n'],
  ['no first colon', 'json', '{"a" 1, "b": 2}\n'],
  ['NaN first', 'json', '[NaN, 1.0]\n'],
  ['a stray quote in the header', 'csv', `"id,name,age\n${lines(200, (id) => `${id},Bo,21`)}`],
  ['rows that are quoted whole', 'csv', `id,name,age\n${lines(9, (id) => `"${id},Al,30"`)}`],
  [
    'a traceback',
    'csv',
    `id,name\n${lines(10, (id) => `${id},Al`)}Traceback:\n  File "a.py", line 1\n    run()\nKeyError\n`,
  ],
  ['a broken row that starts with #', 'csv', 'order,name\n1001,Ann\n#1002,Lee,Bob\n1003,Cy\n'],
  ['one short row of four', 'csv', '1,Al,30\n2,Bo,31\n3,Cy\n4,Di,33\n'],
])('a fault does not hide the format: %s', async ([, format, input], { box }) => {
  expect(await check(box, input)).toMatchObject({ format, status: 3 });
});

test('options override what was detected of a table', async ({ box }) => {
  expect(await check(box, '1:2\n3:4\n', '--delimiter : --header')).toMatchObject({
    delimiter: ':',
    header: true,
    records: 1,
  });
  expect(await check(box, 'id\tname\n1\ta\n', '--delimiter tab --no-header')).toMatchObject({
    header: false,
    records: 2,
  });
  expect((await check(box, 'id,name\n1,"a,b"\n', '--quotes none')).status).toBe(3);
});

test('in Shift JIS, the second byte of a character is no backslash', async ({ box }) => {
  const input = Buffer.from(
    lines(3, () => '{"name":"\x95\x5c"}'),
    'latin1',
  );
  expect(await check(box, input, '--encoding shift_jis')).toMatchObject({
    format: 'json',
    records: 3,
    first: [],
  });
});

test('a progress line shows its latest state, and binary data has no lines', async ({ box }) => {
  box.write('in', `start\n${lines(9000, (done) => `\rcopied ${done}`).replaceAll('\n', '')}`);
  box.write('in.gz', gzipSync(lines(90_000, String)));
  const shell = await Shell.open(box);
  await shell.run('pipespy in > /dev/null');
  expect(shell.text).toMatch(/ 2 +copied 8999 /);
  await shell.run('clear; pipespy in.gz > /dev/null');
  expect(shell.text.replace(/^pipespy: .*/m, '')).not.toMatch(/lines|sampled/);
});
