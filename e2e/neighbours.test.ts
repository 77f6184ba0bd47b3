// Sharing the terminal with the other stages of a pipeline.
import { describe, expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { SUMMARY, until } from './support/program.ts';
import { openFeed, Shell } from './support/terminal.ts';

const LINES = Array.from({ length: 200 }, (_, index) => `line ${index}`);
const foreign = (lines) => lines.filter((line) => /^line \d+$/.test(line));
const panels = (lines) => lines.filter((line) => line.includes('─ pipespy'));

test.for([
  ['the next stage', 'cat feed | pipespy | cat'],
  ['the producer', 'tee /dev/stderr < feed | pipespy > out'],
  ['pipespy itself', 'cat feed | pipespy'],
])('what %s prints scrolls above the panel, whole', async ([, command], { shell, feed }) => {
  const before = shell.state;
  await shell.enter(command);
  for (let sent = 0; sent < LINES.length; sent += 50) {
    feed.write(`${LINES.slice(sent, sent + 50).join('\n')}\n`);
    await shell.shows(` ${sent + 50} lines`);
    if (sent === 50) shell.resize(60, 30);
    if (sent === 100) shell.resize(100, 20);
    await shell.shows(new RegExp(`^(?=.{${shell.xterm.cols}}$)─ pipespy.*% ─$[^─]*q detach$(?![^])`, 'm'));
  }
  feed.end();
  await shell.prompt();
  expect(foreign(shell.allLines)).toEqual(LINES);
  expect(panels(shell.allLines)).toHaveLength(1);
  expect(shell.allLines.filter((line) => line.includes('─'))).toHaveLength(1);
  expect(shell.state).toEqual(before);
});

test('what the other stages print during fullscreen is in the scrollback afterwards', async ({
  shell,
  feed,
}) => {
  const before = shell.state;
  await shell.enter('cat feed | pipespy -f | tee /dev/stderr | wc -l');
  for (let sent = 0; sent < LINES.length; sent += 50) {
    feed.write(`${LINES.slice(sent, sent + 50).join('\n')}\n`);
    await shell.shows(new RegExp(`^line ${sent + 49}\n.* ${sent + 50} lines.*q detach`, 'ms'));
    if (sent === 150) break;
    shell.resize(...{ 0: [80, 40], 50: [120, 20], 100: [60, 30] }[sent]);
    await shell.shows(new RegExp(`^╰─{${shell.xterm.cols - 2}}╯\n.*q detach$(?![^])`, 'm'));
  }
  feed.end();
  await shell.shows(/^ *200\n.*q quit/ms);
  shell.type('q');
  await shell.prompt();
  expect(foreign(shell.allLines)).toEqual(LINES);
  expect(shell.text).toMatch(/^line 199\n *200\npipespy: 200 lines/m);
  expect(shell.state).toEqual(before);
});

test('fullscreen passes the data on to another terminal', async ({ box, shell }) => {
  const other = await Shell.open(box);
  await shell.enter(`seq 3 | pipespy -f > ${other.pty.ptsName}`);
  await other.shows('1\n2\n3');
  await shell.shows('q quit');
  shell.type('q');
  await shell.prompt();
  expect(shell.text).not.toContain('view only');
});

test('fullscreen stands in for our own output, and says for how many lines', async ({ shell }) => {
  await shell.enter('seq 1000 | pipespy -f');
  await shell.shows(/1000 {2}1000.*q quit/s);
  shell.type('q');
  await shell.prompt();
  expect(shell.allLines.slice(1, 3)).toEqual([
    'pipespy: 1,000 lines went to the fullscreen view only, not to the terminal',
    expect.stringMatching(SUMMARY),
  ]);
});

test('fullscreen repairs itself when another stage prints over it', async ({ box, shell, feed }) => {
  const noise = openFeed(box, 'noise');
  await shell.enter('{ cat noise >&2 & cat feed; } | pipespy -f > out');
  feed.write('record\n');
  await shell.shows('f compact');
  noise.write('\x1b[2J\x1b[5;5Hgraffiti\n\n');
  await until(() => shell.received.includes('graffiti'));
  await until(() => !shell.text.includes('graffiti') && /pipespy.*1 {2}record.*f compact/s.test(shell.text));
  expect(shell.lines[3]).toContain('pipespy');
});

test('a pager owns the screen and every key, also after the input has ended', async ({ shell, feed }) => {
  const before = shell.state;
  await shell.enter('cat feed | pipespy | less');
  feed.write(`${LINES.join('\n')}\n`);
  await shell.shows('line 22');
  const pagerMode = shell.mode;
  shell.type('f');
  await shell.shows('line 45');
  feed.end();
  shell.type('G');
  await shell.shows('(END)');
  expect(shell.lines.slice(0, -1)).toEqual(LINES.slice(-23));
  expect(shell.mode).toBe(pagerMode);
  shell.type('q');
  expect(await shell.prompt()).toBe(0);
  expect(shell.state).toEqual(before);
});

test("a pager's mode survives pipespy's exit", async ({ shell, feed }) => {
  await shell.enter('cat feed | pipespy -q 2> err | less');
  feed.write(`${LINES.join('\n')}\n`);
  await shell.shows('line 22');
  const pagerMode = shell.mode;
  feed.end();
  await until(() => shell.pids(/node.*pipespy/).length === 0);
  expect(shell.mode).toBe(pagerMode);
});

test('--no-keys leaves the keyboard alone, and the footer says so', async ({ shell, feed }) => {
  const { mode } = shell;
  await shell.enter('cat feed | pipespy --no-keys > out');
  feed.write('x\n');
  await shell.shows(/1 {2}x.*keys off: --no-keys/s);
  expect(shell.mode).toBe(mode);
});

test('a command that was typed ahead still reaches the shell', async ({ shell, feed }) => {
  await shell.enter('cat feed | pipespy > out');
  shell.type('echo $((6 * 7))nd\r');
  await shell.shows('echo $((');
  feed.write('x\n');
  await shell.shows('keys off: typed text');
  feed.end();
  expect(await shell.shows('42nd')).toBe(true);
});

// Only /proc tells that another process has the terminal open.
describe.runIf(process.platform === 'linux')('a password prompt', () => {
  const ASK = `#!/bin/bash\nexec 3<> /dev/tty; read -rsp 'Password: ' word <&3 2>&3; exec 3>&-; echo "$word" > heard; exec cat`;

  test.for(['./ask < feed | pipespy -f > out', 'cat feed | pipespy -f | ./ask > out'])(
    'stays visible and gets every key, unechoed: %s',
    async (command, { box, shell, feed }) => {
      box.write('ask', ASK, 0o755);
      const before = shell.state;
      await shell.enter(command);
      feed.write('data\n');
      await shell.shows(/Password:.*keys off: /s);
      shell.type('fq?secret\r');
      await shell.shows('f compact');
      expect(box.read('heard')).toBe('fq?secret\n');
      expect(shell.received).not.toContain('secret');
      feed.end();
      await shell.shows('q quit');
      shell.type('q');
      await shell.prompt();
      expect(shell.state).toEqual(before);
    },
  );
});
