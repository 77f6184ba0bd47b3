// Pipes for the commands. Node's own would be sockets, where `tee` and `/dev/stdin` do not work.
import { execFileSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadLibc } from '../system/libc.ts';

export interface RealPipe {
  read: number;
  write: number;
}

function unlinkedFifo(): [number, number] {
  const folder = mkdtempSync(join(tmpdir(), 'pipespy-'));
  try {
    const path = join(folder, 'pipe');
    execFileSync('mkfifo', [path], { stdio: 'ignore' });
    // Each end waits for the other to be opened, unless one is open already.
    const both = openSync(path, constants.O_RDWR);
    const ends: [number, number] = [openSync(path, 'r'), openSync(path, constants.O_WRONLY)];
    closeSync(both);
    return ends;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function realPipe(): RealPipe {
  const [read, write] = loadLibc()?.pipe() ?? unlinkedFifo();
  return { read, write };
}
