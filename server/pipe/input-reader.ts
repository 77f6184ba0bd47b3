// The pump's reading side: it opens the inputs in turn, and reads them into the ring without ever blocking.
import { closeSync, fstatSync, readSync, type Stats } from 'node:fs';
import { POLLIN } from '../system/abi.ts';
import { attempt, causeOf, errorCode } from '../system/errors.ts';
import { isSameFile } from '../system/files.ts';
import { WOULD_BLOCK } from '../system/libc.ts';
import { inPool, openInPool } from '../system/thread-pool.ts';
import type { IoChoice } from './io-choice.ts';
import type { Post, PumpPlan } from './pump-messages.ts';
import { Retry } from './retry.ts';
import { type Ring, Word } from './ring.ts';
import type { WaitSet } from './scheduler.ts';
import { SplicedPipe } from './spliced-pipe.ts';

export class InputReader {
  /** With several files: those whose first byte has not been written yet. */
  readonly fileStarts: { name: string; offset: number }[] = [];
  /** Of an input that is read by range: the parts that are known and not yet read. */
  readonly ranges: { from: number; to: number }[] = [];
  /** Set while a call is in the pool. */
  isBusy = false;
  private index = -1;
  private readonly retry = new Retry();
  private source: { fd: number; stats: Stats } | null = null;
  /** Undefined until it has been tried on this source. */
  private spliced: SplicedPipe | null | undefined;

  constructor(
    private readonly ring: Ring,
    private readonly plan: PumpPlan,
    private readonly io: IoChoice,
    private readonly post: Post,
    private readonly wake: () => void,
  ) {}

  /** Every input has been read to its end. */
  get hasEnded(): boolean {
    return this.ring.get(Word.InputEnded) === 1;
  }

  get rangeBytes(): number {
    return this.ranges.reduce((sum, { from, to }) => sum + to - from, 0);
  }

  /** The open source as a Linux pipe, if it is one. */
  get pipe(): SplicedPipe | null {
    const libc = this.io.forPipes;
    const { source } = this;
    if (!libc || !source?.stats.isFIFO() || this.isBusy) return null;
    if (this.spliced === undefined) this.spliced = attempt(() => new SplicedPipe(libc, source.fd)) ?? null;
    return this.spliced;
  }

  /** Reads up to `most` bytes. False if it has to wait. */
  read(most: number, waiting: WaitSet): boolean {
    const { ring, source, pipe } = this;
    waiting.needsLoop ||= this.isBusy;
    if (this.isBusy || this.hasEnded) return false;
    if (!source) return this.openNext();
    const address = ring.addressOf(ring.read);
    const length = Math.min(most, ring.spaceFrom(address));
    try {
      if (pipe) {
        const taken = this.take(pipe, length, waiting);
        if (taken > 0) ring.commit(pipe.read(ring.bytes, address, length));
        return taken !== WOULD_BLOCK;
      }
      if (this.plan.inputIs === 'read-by-range') return this.readRange(source.fd, address, length);
      // A file of /proc or /sys has no size, and may wait for ever.
      if (
        this.plan.inputIs === 'non-blocking' ||
        (source.stats.isFile() && source.stats.size > 0) ||
        (ring.buffered === 0 && this.io.isReady(source.fd, 'read'))
      )
        this.settle(readSync(source.fd, ring.bytes, address, length, null));
      else
        this.awaitCall(
          inPool('read', source.fd, ring.bytes.subarray(address, address + length)),
          this.settle,
        );
    } catch (error) {
      // Another reader of a non-blocking descriptor may have been quicker.
      if (errorCode(error) === 'EAGAIN') return this.retry.later(this.io, [source.fd, POLLIN], waiting);
      // That is how a pseudo-terminal says that its last writer has gone.
      if (errorCode(error) === 'EIO' && this.plan.inputIs === 'non-blocking') this.close();
      else this.fail(error);
    }
    this.retry.reset();
    return true;
  }

  /** As `SplicedPipe.take`, but 0 also stands for a system that forbids `splice`. */
  take(pipe: SplicedPipe, most: number, waiting: WaitSet): number {
    const taken = attempt(() => pipe.take(most));
    if (taken === WOULD_BLOCK) waiting.descriptors.push([pipe.fd, POLLIN]);
    if (taken === 0) this.close();
    if (taken !== undefined) return taken;
    // Plain reads take over, and will name the fault if it is the input's.
    pipe.close();
    this.spliced = null;
    return 0;
  }

  close(): void {
    this.spliced?.close();
    this.spliced = undefined;
    if (this.source && this.source.fd !== this.plan.input) closeSync(this.source.fd);
    this.source = null;
  }

  private readRange(fd: number, address: number, most: number): boolean {
    const [range] = this.ranges;
    if (!range) return false;
    const length = readSync(fd, this.ring.bytes, address, Math.min(most, range.to - range.from), range.from);
    this.ring.commit(length);
    range.from += length;
    if (length === 0 || range.from === range.to) this.ranges.shift();
    return true;
  }

  private openNext(): true {
    const path = this.plan.files[++this.index];
    if (path !== undefined && this.plan.files.length > 1)
      this.fileStarts.push({ name: path, offset: this.ring.read });
    if (path === undefined) this.ring.set(Word.InputEnded, 1);
    else if (path === '-' && this.plan.inputIs) this.adopt(this.plan.input);
    // Opening a FIFO waits for its writer.
    else this.awaitCall(path === '-' ? Promise.resolve(this.plan.input) : openInPool(path, 'r'), this.adopt);
    return true;
  }

  private readonly adopt = (fd: number): void => {
    this.source = { fd, stats: fstatSync(fd) };
    const output = attempt(() => fstatSync(this.plan.output));
    if (isSameFile(this.source.stats, output)) throw new Error('input file is also the output');
  };

  private readonly settle = (length: number): void => (length > 0 ? this.ring.commit(length) : this.close());

  private awaitCall(call: Promise<number>, next: (result: number) => void): void {
    this.isBusy = true;
    void call
      .then(next)
      .catch((error) => this.fail(error))
      .finally(() => {
        this.isBusy = false;
        this.wake();
      });
  }

  private fail(error: unknown): void {
    const path = this.plan.files[this.index];
    const isPipeline = errorCode(error) === 'ENOENT' && path?.includes('|');
    this.post({
      type: 'input-failed',
      cause: `${path === '-' ? 'standard input' : path}: ${causeOf(error)}${isPipeline ? '; to run a pipeline, put --run before it' : ''}`,
    });
    this.close();
  }
}
