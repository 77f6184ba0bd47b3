// Opens the inputs in turn. Which one is open is kept in the ring, since three threads may read it.
import { closeSync, fstatSync, type Stats } from 'node:fs';
import { attempt, causeOf } from '../errors.ts';
import type { Io } from './io.ts';
import type { Post, PumpPlan } from './plan.ts';
import { type Ring, Word } from './ring.ts';

export enum SourceKind {
  None,
  /** A regular file: a read never waits for long. */
  File,
  /** A pipe, FIFO or socket: it can be polled. */
  Stream,
  Device,
}

export const SOURCE_AT_END = 1;

export function isSameFile(one: Stats | undefined, other: Stats | undefined): boolean {
  return one?.isFile() === true && one.dev === other?.dev && one.ino === other.ino;
}

export class Sources {
  constructor(
    private readonly ring: Ring,
    private readonly plan: PumpPlan,
    private readonly io: Io,
    private readonly post: Post,
  ) {}

  get isOpen(): boolean {
    return this.ring.get(Word.SourceKind) !== SourceKind.None && this.ring.get(Word.SourceEnd) === 0;
  }

  /** Closes the spent source and opens the next one that can be read. False after the last. */
  async advance(): Promise<boolean> {
    this.close();
    while (this.ring.get(Word.SourceIndex) < this.plan.files.length) {
      const path = this.plan.files[Atomics.add(this.ring.words, Word.SourceIndex, 1)] ?? '-';
      try {
        this.adopt(path === '-' ? 0 : await this.io.open(path));
        return true;
      } catch (error) {
        this.fail(error);
        this.close();
      }
    }
    return false;
  }

  private adopt(fd: number): void {
    const stats = fstatSync(fd);
    const isStream = stats.isFIFO() || stats.isSocket();
    const kind = stats.isFile() ? SourceKind.File : isStream ? SourceKind.Stream : SourceKind.Device;
    this.ring.set(Word.SourceFd, fd);
    this.ring.set(Word.SourceEnd, 0);
    this.ring.set(Word.SourceKind, kind);
    const output = attempt(() => fstatSync(this.plan.output));
    if (isSameFile(stats, output)) throw new Error('input file is also the output');
  }

  private close(): void {
    const kind = this.ring.get(Word.SourceKind);
    if (kind === SourceKind.None) return;
    const errno = this.ring.get(Word.SourceEnd);
    if (errno < 0) this.fail({ errno, message: `read failed with error ${-errno}` });
    this.ring.set(Word.SourceKind, SourceKind.None);
    // The helper may have wrapped a stream in a socket, which closes it; a second close could hit another file.
    const fd = this.ring.get(Word.SourceFd);
    if (fd !== 0 && kind !== SourceKind.Stream) closeSync(fd);
  }

  private fail(error: unknown): void {
    const path = this.plan.files[this.ring.get(Word.SourceIndex) - 1];
    this.post({
      type: 'input-failed',
      cause: `${path === '-' ? 'standard input' : path}: ${causeOf(error)}`,
    });
  }
}

/** Records how a read came out: bytes, the end of the source, or an error. */
export function settleRead(ring: Ring, result: number | NodeJS.ErrnoException): void {
  if (typeof result !== 'number') ring.set(Word.SourceEnd, result.errno ?? -5);
  else if (result === 0) ring.set(Word.SourceEnd, SOURCE_AT_END);
  else ring.commit(result);
}
