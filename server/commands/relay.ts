// Leaves a `cat` in our place, for a pipe that is still in use when the run ends.
import { spawn } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';

/** A file without a name, to be read from its start. */
function fileWith(bytes: Uint8Array): number {
  const folder = mkdtempSync(`${tmpdir()}/pipespy-`);
  const fd = openSync(`${folder}/unsent`, 'w+');
  rmSync(folder, { recursive: true });
  writeSync(fd, bytes, 0, bytes.length, 0);
  return fd;
}

/** It has a session of its own, so that it ends with its pipes, and not with a signal that they outlive. */
export function relay(input: number, output: number, unsent?: Uint8Array): void {
  const first = unsent?.length ? fileWith(unsent) : openSync('/dev/null', 'r');
  const child = spawn('/bin/sh', ['-c', 'cat <&3 && exec cat 3<&-'], {
    stdio: [input, output, 'ignore', first],
    env: { PATH: process.env.PATH },
    cwd: '/',
    detached: true,
  });
  child.on('error', () => {}).unref();
  closeSync(first);
}
