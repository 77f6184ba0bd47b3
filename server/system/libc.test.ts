import { closeSync, writeSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { ABIS, POLLIN } from './abi.ts';
import { Libc, loadLibc, WOULD_BLOCK } from './libc.ts';

test('the memory of a call in the pool is not collected before the call returns', async () => {
  setFlagsFromString('--expose-gc');
  let pollfds = null;
  const async = (memory) => {
    pollfds = new WeakRef(memory);
  };
  const libc = new Libc({ load: () => ({ func: () => ({ async }) }) }, ABIS.linux);
  void libc.pollInPool([[0, POLLIN]]);
  await nextTurn();
  runInNewContext('gc')();
  expect([[...pollfds.deref()], libc.abi]).toEqual([[0, POLLIN], ABIS.linux]);
});

test.runIf(process.platform === 'linux')('poll and select see bytes and the end of a pipe', async () => {
  const libc = loadLibc();
  const [[read, write], [, other]] = [libc.pipe(), libc.pipe()];
  const isReady = () => [libc.poll([[read, POLLIN]], 1), libc.select(read, 'read', 1)];
  expect([...isReady(), libc.splice(read, other, 9)]).toEqual([false, false, WOULD_BLOCK]);
  const selected = libc.selectInPool(read, 'read');
  writeSync(write, 'abc');
  expect([await selected, ...isReady(), libc.unread(read)]).toEqual([true, true, true, 3]);
  expect(libc.splice(read, other, 9)).toBe(3);
  closeSync(write);
  expect([...isReady(), libc.splice(read, other, 9)]).toEqual([true, true, 0]);
  expect(() => libc.tee(-1, other, 1)).toThrow(expect.objectContaining({ code: 'EBADF' }));
});
