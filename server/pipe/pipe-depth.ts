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

  get isShrinking(): boolean {
    return !this.wantsDeep && this.original !== null;
  }

  /** While it is shrinking: how much more it would take if it had shrunk. Negative if it holds more than that. */
  get room(): number {
    return this.isShrinking ? (this.original ?? 0) - this.libc.unread(this.fd) : Number.POSITIVE_INFINITY;
  }
}
