// The system calls of the data path, in two kinds: blocking ones for a worker, and ones that the main
// thread hands to the thread pool, which carry a short stream without the cost of starting a worker.
import { open, openSync, read, readSync, write, writeSync } from 'node:fs';
import { sleep } from '../clock.ts';
import { errorCode } from '../errors.ts';

export type Soon<T> = T | Promise<T>;

/** Goes on at once where the value is already there. Awaiting it would cost a worker a tenth of its time. */
export function after<T, U>(value: Soon<T>, next: (value: T) => Soon<U>): Soon<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export interface Io {
  open(path: string): Soon<number>;
  read(fd: number, bytes: Buffer, start: number, length: number): Soon<number>;
  write(fd: number, bytes: Buffer, start: number, length: number): Soon<number>;
  /** Returns when the word no longer holds `value`, after the time, or earlier. */
  wait(words: Int32Array, index: number, value: number, milliseconds: number): Soon<unknown>;
}

export const blockingIo: Io = {
  open: (path) => openSync(path, 'r'),
  read: (fd, bytes, start, length) => readSync(fd, bytes, start, length, null),
  write: (fd, bytes, start, length) => writeSync(fd, bytes, start, length),
  wait: Atomics.wait,
};

function pooled(call: (done: (error: Error | null, result: number) => void) => void): Promise<number> {
  return new Promise((resolve, reject) => call((error, result) => (error ? reject(error) : resolve(result))));
}

export const pooledIo: Io = {
  open: (path) => pooled((done) => open(path, 'r', done)),
  read: (fd, bytes, start, length) => pooled((done) => read(fd, bytes, start, length, null, done)),
  write: (fd, bytes, start, length) => pooled((done) => write(fd, bytes, start, length, null, done)),
  wait: (_words, _index, _value, milliseconds) => sleep(Math.min(milliseconds, 10)),
};

const NEVER_RUNG = new Int32Array(new SharedArrayBuffer(4));
const FIRST_PAUSE = 0.02;
/** Bounds both the delay that a non-blocking descriptor adds and the wake-ups while it is idle. */
const LONGEST_PAUSE = 16;

/** Repeats a call that was interrupted, or that found an inherited non-blocking descriptor not ready. */
export function persist(io: Io, call: () => Soon<number>): Soon<number> {
  try {
    const result = call();
    return typeof result === 'number' ? result : result.catch((error) => retry(io, call, error));
  } catch (error) {
    return retry(io, call, error);
  }
}

async function retry(io: Io, call: () => Soon<number>, firstError: unknown): Promise<number> {
  let error = firstError;
  for (
    let pause = FIRST_PAUSE;
    errorCode(error) === 'EAGAIN' || errorCode(error) === 'EINTR';
    pause = Math.min(pause * 2, LONGEST_PAUSE)
  ) {
    await io.wait(NEVER_RUNG, 0, 0, pause);
    try {
      return await call();
    } catch (next) {
      error = next;
    }
  }
  throw error;
}

export async function writeAll(io: Io, fd: number, bytes: Buffer): Promise<void> {
  for (let sent = 0; sent < bytes.length; ) {
    sent += await persist(io, () => io.write(fd, bytes, sent, bytes.length - sent));
  }
}
