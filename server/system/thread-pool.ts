// Calls that may block, made on Node's thread pool so that the calling thread stays free.
import { open, read, write } from 'node:fs';
import { promisify } from 'node:util';
import { bytesOf } from './bytes.ts';
import { sleep } from './clock.ts';
import { errorCode } from './errors.ts';
import { type Direction, loadLibc } from './libc.ts';

/** Without libc, nothing tells when a non-blocking descriptor is ready, so it is tried this often. */
const RETRY_MILLISECONDS = { first: 1, longest: 16 };

export function openInPool(path: string, flags: 'r'): Promise<number> {
  return promisify(open)(bytesOf(path), flags);
}

/** Reads or writes once, and waits for a descriptor that was inherited non-blocking. */
export async function inPool(direction: Direction, fd: number, bytes: Buffer): Promise<number> {
  const call: (fd: number, bytes: Buffer, done: (error: Error | null, count: number) => void) => void =
    direction === 'read' ? read : write;
  for (let pause = RETRY_MILLISECONDS.first; ; pause = Math.min(pause * 2, RETRY_MILLISECONDS.longest)) {
    const result = await new Promise<number | Error>((resolve) =>
      call(fd, bytes, (error, count) => resolve(error ?? count)),
    );
    if (typeof result === 'number') return result;
    if (errorCode(result) === 'EINTR') continue;
    if (errorCode(result) !== 'EAGAIN') throw result;
    if (!(await loadLibc()?.selectInPool(fd, direction))) await sleep(pause);
  }
}

export async function writeAll(fd: number, bytes: Buffer): Promise<void> {
  for (let sent = 0; sent < bytes.length; ) sent += await inPool('write', fd, bytes.subarray(sent));
}
