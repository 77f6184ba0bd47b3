// The views, under a real shell on a pty.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { NO_LIBC, preload, SUMMARY, until, WITHOUT_LIBC } from './support/program.ts';
import { Shell } from './support/terminal.ts';

const numbered = (from, to) =>
  Array.from({ length: to - from + 1 }, (_, index) => `${from + index}\n`).join('');

test('a pipeline that takes a moment leaves its final frame, once, above the summary', async ({ shell }) => {
  const before = shell.state;
  expect(await shell.run(`echo '{"id":7,"ok":"yes"}' | pipespy > out`)).toBe(0);
  expect(shell.lines.slice(1, 6)).toEqual([
    expect.stringMatching(/^─ pipespy · JSON ─+ 00:0\d · done ─$/),
    expect.stringMatching(/lines\/s .* 1 line {2}20B {2}0 malformed$/),
    '  1  {"id":7,"ok":"yes"}',
    expect.stringMatching(SUMMARY),
    '[0]$',
  ]);
  expect(shell.lines[2]).toContain(shell.lines[4].split(' ').at(-1));
  const colours = ['"id"', '"yes"', '7,'].map((text) => shell.find(text).cell.getFgColor());
  expect(colours).toEqual([2, 6, 3]);
  expect(shell.state).toEqual(before);
});

test('f toggles the layout, and q detaches while the data flows on', async ({ box, shell, feed }) => {
  const before = shell.state;
  await shell.enter('cat feed | pipespy > out');
  feed.write('one\n');
  await shell.shows('f fullscreen');
  expect(shell.find('─ pipespy').y).toBe(14);
  shell.type('f');
  await shell.shows(/throughput.*line length.*records.*1 {2}one/s);
  expect(shell.text).toContain('min 4B  avg 4B  max 4B');
  shell.type('q');
  await until(() => shell.mode === before.mode);
  await shell.hides('records');
  expect(shell.state).toEqual(before);
  feed.write('two\n');
  feed.end();
  expect(await shell.prompt()).toBe(0);
  expect(box.read('out')).toBe('one\ntwo\n');
});

test('fullscreen waits for q after the end, while the consumer finishes', async ({ box, shell }) => {
  await shell.enter('seq 3 | pipespy -f | wc -l > out');
  await until(() => box.read('out').trim() === '3');
  await shell.shows(/done.*q quit/s);
  shell.type('q');
  expect(await shell.prompt()).toBe(0);
  expect(shell.text).toMatch(SUMMARY);
});

test('fullscreen without keys leaves a final frame instead of waiting', async ({ shell }) => {
  await shell.run('seq 3 | pipespy -f --no-keys > out');
  expect(shell.text).toMatch(/─ pipespy.*done.* 3 {2}3\npipespy: 3 lines/s);
});

test('a sample has true line numbers, says that it is one, and keeps the first and the last', async ({
  shell,
}) => {
  await shell.enter('seq 5003 | pipespy -f -n 1000 > out');
  await shell.shows('done');
  expect(shell.text).toContain('sampled 1 in 1,000');
  const rows = [...shell.text.matchAll(/^│[┆ ] *(\d+) {2}(\d+)/gm)].map(([, label, text]) => [label, text]);
  expect(rows).toEqual(['1', '1001', '2001', '3001', '4001', '5001', '5003'].map((line) => [line, line]));
});

test('a fast stream is sampled by itself, with true line numbers', async ({ shell }) => {
  await shell.run('seq 20000000 | pipespy > /dev/null');
  expect(shell.text).toMatch(/1 in [\d,]+/);
  const rows = [...shell.text.matchAll(/^[┆ ] *(\d+) {2}(\d+)$/gm)];
  expect(rows.map(([, label]) => label)).toEqual(rows.map(([, , text]) => text));
  expect(rows.at(-1)[1]).toBe('20000000');
});

test('a huge record is cut for display, and says so', async ({ shell }) => {
  await shell.run("head -c 900000 /dev/zero | tr '\\0' x | pipespy > out");
  expect(shell.text).toMatch(/ 1 {2}x+… {2}cut: 64.0KB of 878.9KB/);
});

test('colour codes show as colour, and no other sequence acts', async ({ box, shell }) => {
  const titles = [];
  shell.xterm.onTitleChange((title) => titles.push(title));
  box.write('in', '\x1b[31mred\x1b[0m \x1b]0;title\x07 \x1b[2J\x1b[?1049h\n東京\te\u0301\n');
  await shell.run('pipespy in > out');
  expect(shell.text).toContain('  1  red ^[]0;title^G ^[[2J^[[?1049h\n  2  東京    e\u0301\n');
  expect(shell.find('red').cell.getFgColor()).toBe(1);
  expect([titles, shell.isFullscreen]).toEqual([[], false]);
});

test('fullscreen follows the size from 20x7 to 300x100', async ({ shell, feed }) => {
  await shell.enter('cat feed | pipespy -f > out');
  feed.write(numbered(1, 200));
  await shell.shows('f compact');
  for (const [cols, rows] of [
    [20, 7],
    [300, 100],
    [50, 40],
  ]) {
    shell.resize(cols, rows);
    await until(
      () =>
        shell.text.includes('200 lines') &&
        /200 {2}200/.test(shell.lines.slice(-3).join()) &&
        /q detach/.test(shell.lines.at(-1)),
      () => shell.text,
    );
  }
  await until(() => shell.lines.at(-2) === `╰${'─'.repeat(48)}╯`);
  expect(shell.lines[4]).toMatch(/^ pipespy/);
  shell.resize(20, 5);
  expect(await shell.shows(/200 lines\n +200 {2}200$/)).toBeTruthy();
});

test('NO_COLOR leaves out colour, and TERM=dumb every sequence', async ({ box }) => {
  const colourless = await Shell.open(box, { env: { NO_COLOR: '1' } });
  await colourless.run(`echo '{"a":1}' | pipespy > out`);
  expect(colourless.text).toContain('{"a":1}');
  expect(colourless.received).not.toMatch(/\x1b\[[\d;]*\d\d[\d;]*m/);
  const dumb = await Shell.open(box, { env: { TERM: 'dumb' } });
  await dumb.run('seq 3 | pipespy > out');
  expect(dumb.text).toMatch(SUMMARY);
  expect(dumb.received).not.toContain('\x1b');
});

test('--plain rewrites one line in place', async ({ shell, feed }) => {
  await shell.enter('cat feed | pipespy --plain > out');
  for (const count of [2, 4]) {
    feed.write('a\nb\n');
    await shell.shows(`${count} lines`);
    expect(shell.find(`${count} lines`).y).toBe(1);
  }
  feed.end();
  await shell.prompt();
  expect(shell.lines[1]).toMatch(SUMMARY);
});

test('without the native module, the view is drawn and one line says what is off', async ({ box, feed }) => {
  const shell = await Shell.open(box, { cols: 120, env: WITHOUT_LIBC });
  const before = shell.state;
  await shell.enter('cat feed | pipespy | cat > out');
  feed.write('{"a":1}\n{"a":\n');
  await shell.shows(/1 malformed.*keys off: the native module/s);
  feed.end();
  expect([await shell.prompt(), box.read('out'), shell.state]).toEqual([0, '{"a":1}\n{"a":\n', before]);
  expect(shell.allLines.filter((line) => NO_LIBC.test(line))).toHaveLength(1);
});

test('with nothing to read, it prints its usage', async ({ shell }) => {
  expect(await shell.run('pipespy')).toBe(2);
  expect(shell.text).toMatch(/Usage: pipespy.*\n.*cat events.jsonl \| pipespy/);
});

test('a fault in drawing ends the view with one warning, and the data flows on', async ({ box, feed }) => {
  const shell = await Shell.open(box, { env: { ...preload('inject-fault.cjs'), FAULT: 'drawing' } });
  const before = shell.state;
  await shell.enter('cat feed | pipespy -f > out');
  feed.write(numbered(1, 9));
  await shell.shows('f compact');
  feed.write(numbered(10, 1000));
  await shell.shows('the terminal view failed, the data flows on: injected fault');
  expect(shell.state).toEqual(before);
  feed.write('more\n');
  feed.end();
  expect(await shell.prompt()).toBe(0);
  expect(box.read('out')).toBe(`${numbered(1, 1000)}more\n`);
  expect(shell.text.match(/failed/g)).toHaveLength(1);
});
