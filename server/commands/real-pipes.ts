// Pipes for the commands. Node's own would be sockets, where `tee` and `/dev/stdin` do not work.
import { execFileSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { attempt } from '../system/errors.ts';
import { loadLibc } from '../system/libc.ts';

export interface RealPipe {
  read: number;
  write: number;
}

/** Leaves a process that holds a new pipe for a while, and prints its id. */
const HOLD_PIPE = 'exec 3< <(:); sleep 10 >&- & echo $!';
/** After that, a FIFO has to do. */
const BASH_MILLISECONDS = 10_000;

/** Takes a pipe from bash, through /proc. On Linux a FIFO will not do: reopening one waits for its other end. */
function pipeFromBash(): [number, number] {
  const env = { PATH: process.env.PATH };
  const pid = Number.parseInt(
    execFileSync('bash', ['--norc', '-c', HOLD_PIPE], {
      stdio: ['ignore', 'pipe', 'ignore'],
      env,
      timeout: BASH_MILLISECONDS,
      killSignal: 'SIGKILL',
    }).toString(),
    10,
  );
  try {
    return [openSync(`/proc/${pid}/fd/3`, 'r'), openSync(`/proc/${pid}/fd/3`, constants.O_WRONLY)];
  } finally {
    process.kill(pid, 'SIGKILL');
  }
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
  const [read, write] =
    loadLibc()?.pipe() ??
    (process.platform === 'linux' ? attempt(pipeFromBash) : undefined) ??
    unlinkedFifo();
  return { read, write };
}
