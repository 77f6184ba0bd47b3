// The three standard descriptors. They are shared with other processes, so Node's streams stay off them.
import { closeSync, fstatSync, openSync, writeFileSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { sleep } from './clock.ts';
import { attempt } from './errors.ts';
import { isNullDevice, isSame } from './files.ts';
import { loadedLibc } from './libc.ts';
import { isIgnored } from './signals.ts';
import { writeAll } from './thread-pool.ts';

/** How long the exit waits for a standard error that nobody reads. */
const UNREAD_MILLISECONDS = 5000;

/** Node makes a pipe non-blocking when its stream is first touched, and closing any socket touches stderr. */
export function shieldStandardStreams(): void {
  for (const name of ['stdout', 'stderr'] as const) {
    let sink: Writable | undefined;
    const get = (): Writable => {
      sink ??= new (process.getBuiltinModule('node:stream').Writable)({
        write: (_chunk, _encoding, done) => done(),
      });
      return sink;
    };
    Object.defineProperty(process, name, { get });
  }
}

export async function isTerminal(fd: number): Promise<boolean> {
  const stats = attempt(() => fstatSync(fd));
  // Nearly every answer is known without loading the terminal and network modules.
  if (!stats?.isCharacterDevice() || isNullDevice(stats)) return false;
  return (await import('node:tty')).isatty(fd);
}

/** The pipe on a descriptor, by the name that other processes' descriptors have for it. */
export function pipeOn(fd: number): string | null {
  const stats = attempt(() => fstatSync(fd));
  return stats?.isFIFO() ? `pipe:[${stats.ino}]` : null;
}

/** Whether what is written to standard error lands among the data. */
export function isErrorOnOutput(): boolean {
  return isSame(fstatSync(1), fstatSync(2));
}

/** Closes a descriptor. A standard one gets /dev/null on its number, so that nothing else is opened there. */
export function release(fd: number): void {
  if (fd > 2) {
    closeSync(fd);
    return;
  }
  const libc = loadedLibc();
  if (libc) {
    // In one step, since another thread could be given the number in between. Closing the copy still tells
    // of a write that failed late.
    const [copy, parked] = [libc.dup(fd), openSync('/dev/null', 'r+')];
    libc.dup2(parked, fd);
    for (const spare of [parked, copy]) closeSync(spare);
    return;
  }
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
  private isInLine = false;
  private readonly joinsData = isErrorOnOutput();
  isSilenced = false;
  /** A regular file never keeps us waiting, so it is written at once, and these are told of each write. */
  private readonly isFile = fstatSync(2).isFile();
  readonly observers = new Set<(bytes: Buffer) => void>();

  /** Whoever writes again and again skips a turn while this is set, which bounds the queue. */
  get isBusy(): boolean {
    return this.pending > 0;
  }

  write(text: string): void {
    if (text !== '' && !this.isSilenced) this.send(Buffer.from(text));
  }

  /** Starts on a line of its own, even after a command's error that had no end. */
  writeLine(line: string): void {
    this.write(`${this.isInLine ? '\n' : ''}${line}\n`);
    this.isInLine = false;
  }

  /** For what others have written, which is never silenced. */
  passOn(bytes: Buffer): void {
    this.isInLine = bytes.at(-1) !== 10;
    this.send(bytes);
  }

  private send(bytes: Buffer): void {
    if (this.isFile) {
      attempt(() => writeFileSync(2, bytes));
      for (const observer of this.observers) observer(bytes);
      return;
    }
    this.pending++;
    const done = (): void => {
      this.pending--;
    };
    // With standard error gone there is nobody left to tell.
    this.last = this.last.then(() => writeAll(2, bytes)).then(done, done);
  }

  drained(): Promise<void> {
    return this.last;
  }

  /** A terminal waits for the person who froze it, and the data's own pipe for the consumer. No other wait is long. */
  async delivered(): Promise<void> {
    await Promise.race([this.last, sleep(UNREAD_MILLISECONDS)]);
    if (this.isBusy && (this.joinsData || (await isTerminal(2)))) await this.last;
  }
}

export const stderr = new ErrorOutput();

/** nohup sends standard error to the output, where a summary would be taken for data. */
export function silenceUnderNohup(): void {
  stderr.isSilenced = isIgnored('SIGHUP') && isErrorOnOutput();
}
