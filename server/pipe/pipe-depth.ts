// Makes a Linux pipe deeper while its stream is fast, which saves most of the switches between processes.
// Depth comes out of a quota for all of a user's pipes, and blunts holds and progress, so it is given back.
import type { Libc } from '../system/libc.ts';

export const DEEP = 1048576;

export class PipeDepth {
  /** The size to go back to, while the pipe is deeper by our doing. */
  private original: number | null = null;
  private wantsDeep = false;

  constructor(
    private readonly libc: Libc,
    private readonly fd: number,
  ) {}

  /** A pipe cannot shrink below what it holds, so this has to be called again and again. */
  set(wantsDeep: boolean): void {
    const { libc, fd } = this;
    if (wantsDeep && !this.wantsDeep) {
      const size = libc.pipeSize(fd);
      if (size < DEEP && libc.resizePipe(fd, DEEP)) this.original = size;
    }
    this.wantsDeep = wantsDeep;
    if (!wantsDeep && this.original !== null && libc.resizePipe(fd, this.original)) this.original = null;
  }

  /** While it is still to shrink: how much more it would take if it had. */
  get room(): number {
    if (this.wantsDeep || this.original === null) return Number.POSITIVE_INFINITY;
    return Math.max(0, this.original - this.libc.unread(this.fd));
  }
}
