// Which system calls a pump may use just now. Whatever is not allowed here goes through the thread pool.
import type { Direction, Libc } from '../system/libc.ts';
import { SHORT_WAIT_MILLISECONDS } from './scheduler.ts';

export class IoChoice {
  /** Undefined while the stream is short, and null where it cannot be loaded. */
  libc: Libc | null | undefined;
  /** Set for a fast stream that has its thread to itself, where a trip through the pool would halve the speed. */
  mayBlock = false;

  /** Libc, where it has `splice` and `tee`. */
  get forPipes(): Libc | null {
    return (process.platform === 'linux' && this.libc) || null;
  }

  /**
   * Whether a blocking call may be made on this thread. A write can still wait for the consumer, but it
   * will have moved some bytes by then, and so a signal ends it.
   */
  isReady(fd: number, direction: Direction): boolean {
    return this.mayBlock && this.libc?.select(fd, direction, SHORT_WAIT_MILLISECONDS) === true;
  }
}
