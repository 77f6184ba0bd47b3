// Takes bytes from a Linux pipe without blocking, and without changing flags that other processes share.
// They go into a pipe of our own first: `tee` straight from the input would repeat or lose bytes whenever
// another process read it too.
import { closeSync, readSync } from 'node:fs';
import { attempt } from '../system/errors.ts';
import type { Libc } from '../system/libc.ts';
import { PipeDepth } from './pipe-depth.ts';

export class SplicedPipe {
  /** How many bytes are in our own pipe. */
  taken = 0;
  canTee = true;
  private tookAll = false;
  private readonly own: [read: number, write: number];
  private readonly depths: PipeDepth[];

  constructor(
    private readonly libc: Libc,
    readonly fd: number,
  ) {
    this.own = libc.pipe();
    this.depths = [fd, this.own[0]].map((pipe) => new PipeDepth(libc, pipe));
  }

  /** Returns how many bytes are at hand: 0 at the end of input, or `WOULD_BLOCK`. */
  take(most: number): number {
    if (this.taken > 0) return this.taken;
    const result = this.libc.splice(this.fd, this.own[1], most);
    this.taken = Math.max(0, result);
    this.tookAll = result < most;
    return result;
  }

  /** Passes on bytes that were taken, without a copy. They still have to be read. */
  teeTo(output: number, most: number): number {
    const length = attempt(() => this.libc.tee(this.own[0], output, Math.min(most, this.taken)));
    // Plain writes take over, and will name the fault if it is the output's.
    this.canTee = length !== undefined;
    return length ?? 0;
  }

  read(bytes: Buffer, start: number, most: number): number {
    const length = Math.min(most, this.taken);
    // A pipe in packet mode gives one packet to each read.
    for (let done = 0; done < length; )
      done += readSync(this.own[0], bytes, start + done, length - done, null);
    this.taken -= length;
    return length;
  }

  /** All that the producer had written at the last `take` has been read. */
  get isDrained(): boolean {
    return this.tookAll && this.taken === 0;
  }

  /** Of the smaller of the two pipes, since a user's quota can run out between them. */
  get size(): number {
    return Math.min(...this.depths.map(({ size }) => size));
  }

  setDepth(wanted: number): void {
    for (const depth of this.depths) depth.set(wanted);
  }

  close(): void {
    for (const fd of this.own) closeSync(fd);
  }
}
