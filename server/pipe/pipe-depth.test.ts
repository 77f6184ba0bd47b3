import { readSync, writeSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadLibc } from '../system/libc.ts';
import { DEEP, PipeDepth } from './pipe-depth.ts';

test.runIf(process.platform === 'linux')(
  'a pipe that cannot shrink yet takes no more than it will afterwards',
  () => {
    const libc = loadLibc();
    const [read, write] = libc.pipe();
    const original = libc.pipeSize(write);
    const depth = new PipeDepth(libc, write);
    depth.set(DEEP);
    expect(libc.pipeSize(write)).toBe(DEEP);
    writeSync(write, Buffer.alloc(2 * original));
    depth.set(0);
    expect([libc.pipeSize(write), depth.room]).toEqual([DEEP, -original]);
    readSync(read, Buffer.alloc(2 * original));
    depth.set(0);
    expect([libc.pipeSize(write), depth.room]).toEqual([original, Number.POSITIVE_INFINITY]);
  },
);
