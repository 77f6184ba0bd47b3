// Passes on what a command writes to standard error, untouched, and keeps its last lines.
import { Socket } from 'node:net';
import { StringDecoder } from 'node:string_decoder';
import { withoutColourCodes } from '../../shared/formats/ansi.ts';
import { sleep } from '../system/clock.ts';
import { stderr } from '../system/stdio.ts';

const KEPT = { lines: 30, characters: 500, tail: 16384 };
/** A process that the command left in the background may keep the pipe open. */
const END_MILLISECONDS = 200;

export class CommandErrors {
  private readonly socket: Socket;
  private readonly closed: Promise<unknown>;
  private tail = '';
  private hasExited = false;

  constructor(fd: number) {
    const decoder = new StringDecoder();
    this.socket = new Socket({ fd, readable: true, writable: false }).on('error', () => {});
    this.closed = new Promise((resolve) => this.socket.on('close', resolve));
    this.socket.on('data', (bytes: Buffer) => {
      stderr.passOn(bytes);
      this.tail = (this.tail + decoder.write(bytes)).slice(-KEPT.tail);
      if (this.hasExited) return;
      // A slow standard error slows the command, as it would in a shell.
      this.socket.pause();
      void stderr.drained().then(() => this.socket.resume());
    });
  }

  /** A line that was redrawn with CR counts in its last state. */
  get lines(): string[] {
    const lines = this.tail.split('\n').map((line) => line.trimEnd().replace(/^.*\r/s, ''));
    return lines
      .filter(Boolean)
      .slice(-KEPT.lines)
      .map((line) => withoutColourCodes(line).slice(0, KEPT.characters));
  }

  /** Takes what the command wrote last. */
  async finish(): Promise<void> {
    this.hasExited = true;
    this.socket.resume();
    await Promise.race([this.closed, sleep(END_MILLISECONDS).then(() => new Promise(setImmediate))]);
    this.hasExited = false;
  }
}
