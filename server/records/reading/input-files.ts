// A stream that comes from regular files can be read again, from its start to its end.
import { closeSync, constants, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { HEAD_SIZE, type StreamWindow } from '../../pipe/stream-window.ts';
import { bytesOf } from '../../system/bytes.ts';
import { attempt } from '../../system/errors.ts';
import { isSameFile } from '../../system/files.ts';
import type { ByteSource } from './walker-buffer.ts';

interface Part {
  path: string;
  stats: Stats;
  start: number;
}

export class InputFiles implements ByteSource {
  /** Null unless every input is a regular file. `input` is the descriptor for `-`, which the tap will close. */
  static of(files: string[], input: number): InputFiles | null {
    const parts: Part[] = [];
    let start = 0;
    for (const file of files) {
      const stats = attempt(() => (file === '-' ? fstatSync(input) : statSync(bytesOf(file))));
      const kept = file === '-' && stats?.isFile() ? attempt(() => openSync(`/dev/fd/${input}`, 'r')) : null;
      if (!stats?.isFile() || kept === undefined) return null;
      parts.push({ path: kept === null ? file : `/dev/fd/${kept}`, stats, start });
      start += stats.size;
    }
    return new InputFiles(parts, start);
  }

  private constructor(
    private readonly parts: Part[],
    readonly size: number,
  ) {}

  /** False if the stream began in mid-file, or the files have since been changed or were not all read. */
  match(window: StreamWindow): boolean {
    const head = Buffer.alloc(Math.min(window.read, HEAD_SIZE, this.size));
    const isCut = window.hasInputEnded && window.read < this.size;
    return !isCut && this.copy(0, head.length, head, 0) && head.equals(window.head.subarray(0, head.length));
  }

  copy(from: number, to: number, target: Buffer, targetStart: number): boolean {
    return (
      to <= this.size &&
      this.parts.every((part) => {
        const [first, last] = [Math.max(from, part.start), Math.min(to, part.start + part.stats.size)];
        const room = target.subarray(targetStart + first - from, targetStart + last - from);
        return first >= last || attempt(() => this.read(part, first - part.start, room)) === room.length;
      })
    );
  }

  /** Opened for each read, so that any number of FILEs needs one descriptor. */
  private read({ path, stats }: Part, position: number, target: Buffer): number {
    const fd = openSync(bytesOf(path), constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      return isSameFile(fstatSync(fd), stats) ? readSync(fd, target, 0, target.length, position) : -1;
    } finally {
      closeSync(fd);
    }
  }
}
