// The three standard descriptors. They are shared with other processes, so Node's streams stay off them.
import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import { Writable } from 'node:stream';
import { attempt } from './errors.ts';
import { pooledIo, writeAll } from './pipe/io.ts';

/** Node makes a pipe non-blocking when its stream is first touched, and closing any socket touches stderr. */
export function shieldStandardStreams(): void {
  for (const name of ['stdout', 'stderr'] as const) {
    let sink: Writable | undefined;
    const get = (): Writable => {
      sink ??= new Writable({ write: (_chunk, _encoding, done) => done() });
      return sink;
    };
    Object.defineProperty(process, name, { get });
  }
}

export async function isTerminal(fd: number): Promise<boolean> {
  const stats = attempt(() => fstatSync(fd));
  // Nearly every answer is known without loading the terminal and network modules.
  if (!stats?.isCharacterDevice() || stats.rdev === statSync('/dev/null').rdev) return false;
  return (await import('node:tty')).isatty(fd);
}

/** The pipe on a descriptor, by the name that other processes' descriptors have for it. */
export function pipeOn(fd: number): string | null {
  const stats = attempt(() => fstatSync(fd));
  return stats?.isFIFO() ? `pipe:[${stats.ino}]` : null;
}

/** Closes a descriptor, and parks /dev/null on its number so that nothing else is opened there. */
export function release(fd: number): void {
  try {
    closeSync(fd);
  } finally {
    attempt(() => openSync('/dev/null', 'r+'));
  }
}

/** Writes in order and off the main thread, so that a frozen terminal blocks nothing else. */
class ErrorOutput {
  private last: Promise<void> = Promise.resolve();
  private pending = 0;

  /** Whoever writes again and again skips a turn while this is set, which bounds the queue. */
  get isBusy(): boolean {
    return this.pending > 0;
  }

  write(text: string): void {
    if (text === '') return;
    this.pending++;
    const done = (): void => {
      this.pending--;
    };
    // With standard error gone there is nobody left to tell.
    this.last = this.last.then(() => writeAll(pooledIo, 2, Buffer.from(text))).then(done, done);
  }

  drained(): Promise<void> {
    return this.last;
  }
}

export const stderr = new ErrorOutput();
