import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { startProgram } from './start-program.ts';

const folder = mkdtempSync(join(tmpdir(), 'spy-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function run(words: string[], addedEnv?: Record<string, string>) {
  const fd = openSync(join(folder, 'output'), 'w');
  const child = startProgram(words, [fd, fd, fd], addedEnv);
  closeSync(fd);
  const [status] = await once(child, 'exit');
  return { child, status, output: readFileSync(join(folder, 'output'), 'latin1') };
}

test('the program is the process that was started', async () => {
  const { child, output } = await run(['sh', '-c', 'echo $$']);
  expect(output).toBe(`${child.pid}\n`);
});

test('words keep their bytes, however many there are', async () => {
  const words = ['', '-i', '$HOME', "'", '\\0377\udcff\n', ...'abcdefgh'];
  const { output } = await run(['printf', '[%s]', ...words]);
  expect(output).toBe(`[${words.join('][').replace('\udcff', '\xff')}]`);
});

test('an added variable replaces ours, and its value is in no argument', async () => {
  const { child, output } = await run(['printenv', 'HOME'], { HOME: 'private\udcff' });
  expect(output).toBe('private\xff\n');
  expect(child.spawnargs.join()).not.toContain('private');
});

test('a program may have = in its name', async () => {
  symlinkSync('/bin/sh', join(folder, 'a=b'));
  expect((await run([join(folder, 'a=b'), '-c', 'exit 7'])).status).toBe(7);
});

test('a missing program gives 127', async () => {
  expect(await run(['no-such-program'])).toMatchObject({
    status: 127,
    output: expect.stringContaining('no-such'),
  });
});
