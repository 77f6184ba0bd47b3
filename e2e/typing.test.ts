// Text that is meant for the shell, typed while the view has the keyboard.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { until } from './support/program.ts';

test.for([
  ['a command', 'make test\r'],
  ['a command that starts with b', 'bash run.sh\r'],
  ['a command that starts with c', 'cat notes\r'],
  ['a command that starts with a space', ' npm test\r'],
  ['an old mouse report', '\x1b[M c '],
  ['q and Space', 'q '],
  ['Space and q', ' q'],
])('%s neither holds, breaks nor copies', async ([, text], { box, shell, feed }) => {
  await shell.enter('cat feed | pipespy > out');
  feed.write('one\n');
  await shell.shows('space hold');
  shell.type(text);
  // Longer than any key waits before it acts.
  await sleep(900);
  feed.write('ash run.sh\n');
  feed.end();
  expect([await shell.prompt(), box.read('out')]).toEqual([0, 'one\nash run.sh\n']);
  expect(shell.received).not.toMatch(/HELD|break at|released|\x1b\]52/);
});

test('the footer says that text is dropped, and keys that stand alone still act', async ({
  box,
  shell,
  feed,
}) => {
  await shell.enter('cat feed | pipespy > out');
  feed.write('one\n');
  await shell.shows('space hold');
  shell.type('make');
  await until(() => shell.received.includes('dropped'));
  await shell.shows('space hold');
  shell.type('b');
  await shell.shows('break at');
  shell.type('three\r');
  await shell.shows('unbreak');
  feed.write('two\nthree\n');
  await shell.shows('HELD before line 3');
  shell.type(' ');
  await until(() => box.read('out') === 'one\ntwo\nthree\n');
  await shell.shows('space hold');
  shell.type(' ');
  expect(await shell.shows('HELD')).toBe(true);
});

test.for([
  ['the input ends', 'echo ', (feed) => feed.end()],
  ['its q detaches', 'qu', () => {}],
])(
  'the shell never gets the rest of a command, when %s half-way',
  async ([, start, between], { box, shell, feed }) => {
    await shell.enter('cat feed | pipespy | cat > out');
    feed.write('one\n');
    await shell.shows('space hold');
    shell.type(start);
    await until(() => shell.received.includes('dropped') || !shell.text.includes('space hold'));
    between(feed);
    await sleep(200);
    shell.type('echo > hit\r');
    feed.end();
    await shell.prompt();
    expect(shell.text).toContain('did not reach the shell');
    expect([await shell.run('true'), box.read('hit')]).toEqual([0, '']);
    expect(shell.text).not.toContain('hit');
  },
);

test('a command that starts with f leaves the layout alone', async ({ shell, feed }) => {
  await shell.enter('cat feed | pipespy > out');
  feed.write('one\n');
  await shell.shows('space hold');
  shell.type('find .\r');
  feed.end();
  expect(await shell.prompt()).toBe(0);
});
