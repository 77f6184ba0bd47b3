// Makes a Linux pipe deeper while its stream is fast, which saves most of the switches between processes.
// Depth comes out of a quota for all of a user's pipes, and blunts holds and progress, so it is given back.
import type { Libc } from '../system/libc.ts';

export const DEEP = 1048576;
/** For a stream that is busy, but not fast; and what Linux gives a pipe. */
export const DEPTHS = { busy: DEEP / 2, usual: 65536 };

export class PipeDepth {
  /** The size to go back to, while the pipe is deeper by our doing. */
  private original: number | null = null;
  private wanted = 0;

  constructor(
    private readonly libc: Libc,
    private readonly fd: number,
  ) {}

  /** 0 gives the depth back. A pipe cannot shrink below what it holds, so this has to be called again and again. */
  set(wanted: number): void {
    const { libc, fd } = this;
    if (wanted > this.wanted) {
      const size = libc.pipeSize(fd);
      if (size < wanted && libc.resizePipe(fd, wanted)) this.original ??= size;
    }
    this.wanted = wanted;
    if (wanted === 0 && this.original !== null && libc.resizePipe(fd, this.original)) this.original = null;
  }

  /** At least so much. */
  get size(): number {
    return this.original === null ? DEPTHS.usual : Math.max(DEPTHS.usual, this.wanted);
  }

  get isShrinking(): boolean {
    return this.wanted === 0 && this.original !== null;
  }

  /** While it is shrinking: how much more it would take if it had shrunk. Negative if it holds more than that. */
  get room(): number {
    return this.isShrinking ? (this.original ?? 0) - this.libc.unread(this.fd) : Number.POSITIVE_INFINITY;
  }
}
