// Finds what a command has added to the file that it writes to, so that a tap can read that behind it.
import { fstatSync, readSync } from 'node:fs';
import { attempt } from '../system/errors.ts';
import { isSameFile } from '../system/files.ts';
import { stderr } from '../system/stdio.ts';

/** The file is looked at more rarely while it stays as it is. */
const LOOK_MILLISECONDS = { busy: 10, idle: 100 };

export class GrowingFile {
  private size: number;
  private timer: NodeJS.Timeout | undefined;
  private readonly early: [number, number][] = [];
  private onRange = (from: number, to: number): void => void this.early.push([from, to]);

  /** What the file holds now is not the command's. */
  constructor(private readonly fd: number) {
    this.size = fstatSync(fd).size;
    if (isSameFile(fstatSync(fd), fstatSync(2))) stderr.observers.add(this.leaveOut);
  }

  follow(onRange: (from: number, to: number) => void): void {
    this.onRange = onRange;
    for (const [from, to] of this.early.splice(0)) onRange(from, to);
    this.lookAfter(LOOK_MILLISECONDS.busy);
  }

  stop(): void {
    if (this.timer) this.advanceTo(fstatSync(this.fd).size);
    clearTimeout(this.timer);
    this.timer = undefined;
    stderr.observers.delete(this.leaveOut);
  }

  private lookAfter(milliseconds: number): void {
    this.timer = setTimeout(() => {
      const before = this.size;
      this.advanceTo(fstatSync(this.fd).size);
      const { busy, idle } = LOOK_MILLISECONDS;
      this.lookAfter(this.size === before ? Math.min(idle, milliseconds * 2) : busy);
    }, milliseconds);
  }

  /** A file that has shrunk was emptied, as a log is, and is followed from there. */
  private advanceTo(size: number): void {
    if (size > this.size) this.onRange(this.size, size);
    this.size = size;
  }

  /** Under `2>&1` we have just written these there ourselves, for another command. */
  private readonly leaveOut = (bytes: Buffer): void => {
    const { size } = fstatSync(this.fd);
    // Nearly always they are the last bytes, but the command may have written since.
    for (let length = bytes.length; length <= 256 * 65536; length *= 4) {
      const from = Math.max(this.size, size - length);
      const last = Buffer.alloc(Math.max(0, size - from));
      const at = last
        .subarray(0, attempt(() => readSync(this.fd, last, 0, last.length, from)) ?? 0)
        .lastIndexOf(bytes);
      if (at >= 0) this.advanceTo(from + at);
      if (at >= 0) this.size += bytes.length;
      if (at >= 0 || from === this.size) return;
    }
  };
}
