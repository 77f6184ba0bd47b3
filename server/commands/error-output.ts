// Passes on what a command writes to standard error, untouched, and keeps its last lines.
import { readSync } from 'node:fs';
import { Socket } from 'node:net';
import { withoutColourCodes } from '../../shared/formats/ansi.ts';
import type { StreamWindow } from '../pipe/stream-window.ts';
import { attempt } from '../system/errors.ts';
import { stderr } from '../system/stdio.ts';
import { relay } from './relay.ts';

const KEPT = { lines: 30, characters: 500, bytes: 16384 };
/** As much as a pipe can be made to hold. */
const MOST_IN_PIPE = 1048576;
/** How programs and runtimes start a complaint. */
const ERROR_LINE = /^([\w./[\] -]{1,60}: |Traceback |[\w.]*(Error|Exception)\b)/;

const chunk = Buffer.allocUnsafe(65536);

/** A line that was redrawn with CR counts in its last state. */
function lastLinesOf(bytes: Buffer): string[] {
  const lines = bytes.toString().split('\n');
  return lines
    .map((line) => line.trimEnd().replace(/^.*\r/s, ''))
    .filter(Boolean)
    .slice(-KEPT.lines)
    .map((line) => withoutColourCodes(line).slice(0, KEPT.characters));
}

/** Where errors went the same way as the output, those of its last lines that look like errors. */
export function errorLinesIn(window: StreamWindow): string[] {
  const { written } = window;
  const last = Buffer.alloc(Math.min(written, KEPT.bytes));
  const lines = window.copy(written - last.length, written, last, 0) ? lastLinesOf(last) : [];
  return lines.filter((line) => ERROR_LINE.test(line));
}

export class CommandErrors {
  /** Settles once the last process that could write here has gone, or `cat` has taken over. */
  readonly closed: Promise<unknown>;
  private readonly socket: Socket;
  private tail: Buffer = Buffer.alloc(0);

  /** `fd` is non-blocking. */
  constructor(private readonly fd: number) {
    const callback = (length: number): boolean => {
      this.take(length);
      // A slow standard error slows the command, as it would in a shell.
      void stderr.drained().then(() => this.socket.resume());
      return false;
    };
    const options = { fd, readable: true, writable: false, onread: { buffer: chunk, callback } };
    this.socket = new Socket(options).on('error', () => {});
    this.closed = new Promise((resolve) => this.socket.on('close', resolve));
  }

  get lines(): string[] {
    return this.tail.length > 0 ? lastLinesOf(this.tail) : [];
  }

  /** Takes what is in the pipe now, and settles once that is written. */
  async flush(): Promise<void> {
    this.readAll();
    if (this.tail.length > 0) await stderr.drained();
  }

  /** What a command has left in the background may write here long after we have gone. */
  handOver(): void {
    this.readAll();
    if (!this.socket.destroyed) relay(this.fd, 2);
    this.socket.destroy();
  }

  private readAll(): void {
    for (let taken = 0; taken < MOST_IN_PIPE && !this.socket.destroyed; ) {
      const length = attempt(() => readSync(this.fd, chunk));
      if (length === 0) this.socket.destroy();
      if (!length) return;
      this.take(length);
      taken += length;
    }
  }

  private take(length: number): void {
    const bytes = Buffer.from(chunk.subarray(0, length));
    stderr.passOn(bytes);
    this.tail = Buffer.concat([this.tail, bytes]).subarray(-KEPT.bytes);
  }
}
