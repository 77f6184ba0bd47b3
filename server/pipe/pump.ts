// The data path: read, write, count. Whatever else pipespy does happens behind it or on another thread.

import { POLLOUT } from '../system/abi.ts';
import { now } from '../system/clock.ts';
import { causeOf, errorCode } from '../system/errors.ts';
import { libcFailure, loadLibc, WOULD_BLOCK } from '../system/libc.ts';
import { optimiseLess } from '../system/v8-flags.ts';
import { FlowControl } from './flow-control.ts';
import type { LoadGate } from './gate.ts';
import { InputReader } from './input-reader.ts';
import { IoChoice } from './io-choice.ts';
import { LineCounter } from './line-counter.ts';
import { type OutputPipe, OutputWriter } from './output-writer.ts';
import { enterPhase } from './phase.ts';
import { DEEP, DEPTHS } from './pipe-depth.ts';
import type { Outcome, Post, PumpPlan, PumpRequest } from './pump-messages.ts';
import { HEAD_SIZE, Phase, Position, type Ring, Total, Word } from './ring.ts';
import type { Scheduler, Task, WaitSet } from './scheduler.ts';
import type { SplicedPipe } from './spliced-pipe.ts';
import { JUDGED_AFTER, StreamSpeed } from './stream-speed.ts';

/** A stream that is over sooner goes through the pool, and never pays for loading libc. */
const SHORT_STREAM = { bytes: 4096, milliseconds: 40 };
/**
 * What `tee` passes on takes whole slots of the output pipe, where writes would share them. So the
 * opening and small pieces are written, and the pipe takes as much unread as it does from `cat`.
 */
const TEE_FROM = { offset: 131072, length: 16384 };

const LAST_RECORD_MILLISECONDS = 500;

export class Pump implements Task {
  readonly times = { movedAt: now(), askedAt: 0 };
  private readonly input: InputReader;
  private readonly output: OutputWriter;
  private readonly flowControl: FlowControl;
  private readonly counter: LineCounter;
  private readonly speed: StreamSpeed;
  private readonly startedAt = now();
  private readonly io = new IoChoice();
  private awaitsRoom = false;
  private progress = 0;
  /** Under a producer that never pauses, it is carried out at the offset `latest`. */
  private pending: { type: 'end' | 'flush' | 'hand-over'; latest: number } | null = null;
  private readonly errorsPassed = { asked: 0, upTo: 0 };
  private isConsumerGone = false;
  private emptiedAt: number | undefined;

  constructor(
    private readonly ring: Ring,
    private readonly plan: PumpPlan,
    private readonly scheduler: Scheduler,
    loadGate: LoadGate,
    private readonly post: Post,
  ) {
    const { wake } = scheduler;
    ring.set(Word.Started, 1);
    this.input = new InputReader(ring, plan, this.io, post, wake);
    this.output = new OutputWriter(plan, this.io, {
      onWritten: (length) => this.count(length),
      onDrained: (length) => {
        ring.totals[Total.Drained] = ring.total(Total.Drained) + length;
        for (const phase of [Phase.Working, Phase.OnConsumer]) enterPhase(ring, phase);
      },
      onError: (error) => this.fail(error),
      wake,
    });
    this.flowControl = new FlowControl(ring, plan, loadGate, post, wake);
    this.counter = new LineCounter(ring, plan.endsLinesInNul);
    this.speed = new StreamSpeed(ring);
    scheduler.tasks.add(this);
    wake();
  }

  command(command: unknown): void {
    this.flowControl.queue(command);
  }

  request(request: PumpRequest): void {
    const { ring, input } = this;
    if (request.type === 'range') input.ranges.push(request);
    else if (request.type === 'errors-passed') this.errorsPassed.upTo = request.upTo;
    // The input holds at most a deep pipe's worth, and so does our own pipe behind it.
    else this.pending = { type: request.type, latest: ring.read + input.rangeBytes + 2 * DEEP };
    this.scheduler.wake();
  }

  step(waiting: WaitSet): boolean {
    const { ring } = this;
    const [read, written] = [ring.read, ring.written];
    const hasMoved = this.move(waiting);
    // What has just been read goes out before any pause.
    if (hasMoved && ring.written === written && ring.read > read && this.scheduler.tasks.has(this))
      this.move(waiting);
    if (!hasMoved && (this.plan.isWatched || this.plan.endsWithConsumer)) this.watchConsumer(waiting);
    if (hasMoved)
      waiting.filled = Math.max(waiting.filled, this.filled(ring.read - read, ring.written - written));
    const progress = ring.read + ring.written;
    if (progress !== this.progress && Atomics.exchange(ring.words, Word.AnnounceMove, 0))
      this.post({ type: 'moved' });
    this.progress = progress;
    return hasMoved;
  }

  /** A slow stream's bytes are taken at once, and need not end another's pause. Nor does a lone fast stream gain by one. */
  private filled(read: number, written: number): number {
    const [from, to] = this.scheduler.tasks.has(this) ? [this.input.pipe, this.output.pipe] : [];
    // A move that stopped at a limit of our own would be no larger after a pause, and the pauses would only grow.
    const mustWait = this.ring.buffered > 0 ? to?.isFull : from?.isDrained;
    if (!mustWait || !this.flowControl.isOpen || this.io.mayBlock || read + written === 0) return 1;
    // A file can be read at any speed, so only the output tells.
    const share = Math.max(from ? read / from.size : 0, to ? written / to.depth.size : 0);
    return this.speed.isBusy || share >= 0.5 ? share : 0;
  }

  private move(waiting: WaitSet): boolean {
    const { ring, input, output, flowControl } = this;
    if (ring.get(Word.Stopped)) return false;
    try {
      this.adapt(waiting);
      if (!output.isBusy) flowControl.obey();
      const { pending } = this;
      if (pending && ring.buffered > 0 && output.isGone()) return this.end({ ended: 'consumer-closed' });
      if (pending?.type === 'hand-over' && !output.isBusy) return this.handOver();
      if (pending?.type === 'flush' && ring.written >= pending.latest) return this.settleRequest();
      if (ring.buffered > 0) return [this.send(waiting), this.readAhead(waiting)].includes(true);
      if (input.hasEnded) return this.finish(waiting);
      if (this.refill(waiting)) return true;
      if (this.isConsumerGone && this.plan.endsWithConsumer)
        return this.end({ ended: 'consumer-closed', wasIdle: true });
      return pending !== null && ring.words[Word.Phase] === Phase.OnProducer && this.settleRequest();
    } catch (error) {
      return this.fail(error);
    }
  }

  private settleRequest(): true {
    if (this.pending?.type === 'end') return this.end({ ended: 'eof' });
    this.pending = null;
    this.post({ type: 'flushed' });
    return true;
  }

  private handOver(): true {
    const { ring } = this;
    const { pipe } = this.input;
    const unsent = Buffer.alloc(ring.buffered + (pipe?.taken ?? 0));
    ring.copy(ring.written, ring.read, unsent, 0);
    pipe?.read(unsent, ring.buffered, pipe.taken);
    return this.end({ ended: 'eof', unsent });
  }

  /** At the end of input. Under lockstep, a consumer that dies of the last record gets the time to do so. */
  private finish(waiting: WaitSet): boolean {
    const { output, plan } = this;
    if (!plan.isLockstep || !output.pipe) return this.end({ ended: 'eof' });
    this.watchConsumer(waiting);
    const isEmpty = output.isEmpty(waiting);
    if (this.isConsumerGone) return this.end({ ended: isEmpty ? 'eof' : 'consumer-closed' });
    enterPhase(this.ring, Phase.OnConsumer);
    if (!isEmpty) return false;
    this.emptiedAt ??= now();
    const left = this.emptiedAt + LAST_RECORD_MILLISECONDS - now();
    waiting.atMost(Math.max(0, left));
    return left <= 0 && this.end({ ended: 'eof' });
  }

  private watchConsumer(waiting: WaitSet): void {
    const { pipe } = this.output;
    if (!pipe || this.isConsumerGone) return;
    // With bytes to send, the next write tells.
    this.isConsumerGone = !waiting.descriptors.some(([fd]) => fd === pipe.fd) && this.output.isGone();
    if (!this.isConsumerGone) return void waiting.descriptors.push([pipe.fd, 0]);
    this.post({ type: 'consumer-gone' });
    waiting.atMost(0);
  }

  private loadLibcIfLong(waiting: WaitSet): void {
    const left = this.startedAt + SHORT_STREAM.milliseconds - now();
    if (!this.plan.needsLibc && left > 0 && this.ring.read < SHORT_STREAM.bytes) {
      waiting.atMost(left);
      return;
    }
    this.io.libc = loadLibc();
    if (libcFailure) this.post({ type: 'libc-failed', cause: libcFailure });
    if (this.plan.isLockstep && !this.output.pipe && !this.output.isGone())
      this.post({
        type: 'warning',
        text: 'no lockstep: it needs Linux, the native module, and a pipe of this user',
      });
  }

  /** Fits the calls and the pipes to the stream's speed. */
  private adapt(waiting: WaitSet): void {
    const { ring, speed, io } = this;
    if (io.libc === undefined) this.loadLibcIfLong(waiting);
    speed.judge();
    if (ring.written > HEAD_SIZE) optimiseLess();
    io.mayBlock = speed.isFast && this.scheduler.tasks.size === 1;
    // A stream that stalls has to be judged again, though nothing moves.
    if (speed.isBusy || (ring.words[Word.Phase] === Phase.OnConsumer && !speed.hasSlowConsumer))
      waiting.atMost(JUDGED_AFTER.milliseconds);
    const wantsShortLap =
      ring.get(Word.NewestOnly) === 1 && !speed.hasSlowConsumer && this.flowControl.isOpen;
    if (!this.input.isBusy && !this.output.isBusy && (!wantsShortLap || ring.buffered === 0))
      ring.setLap(wantsShortLap);
    // With a small `-b`, deep pipes would let the producer run far past it.
    const mayReadFar = ring.handle.readAhead >= DEEP;
    const wanted = speed.isFast ? DEEP : speed.isBusy && mayReadFar ? DEPTHS.busy : 0;
    const depth = this.plan.rateLimit === null && !this.plan.isLockstep ? wanted : 0;
    this.output.pipe?.depth.set(depth);
    this.input.pipe?.setDepth(mayReadFar ? depth : 0);
  }

  /** With an empty buffer. */
  private refill(waiting: WaitSet): boolean {
    const { ring, input, plan } = this;
    if (!input.isBusy && !plan.isWatched) ring.rewind();
    const room = this.roomUpTo(ring.handle.readAhead, waiting);
    if (room === 0) {
      // Only checking every record can use up the room, and that wait is neither side's fault.
      enterPhase(ring, Phase.Working);
      return false;
    }
    const [from, to] = [input.pipe, this.output.pipe];
    if (!from?.taken && ring.words[Word.Phase] !== Phase.Held) enterPhase(ring, Phase.OnProducer);
    const mayTee = this.flowControl.isOpen && !this.speed.hasSlowConsumer && ring.read >= TEE_FROM.offset;
    if (!from?.canTee || !to || !mayTee) return input.read(room, waiting);
    const taken = input.take(from, Math.min(DEEP, ring.handle.readAhead), waiting);
    if (taken <= 0) return taken !== WOULD_BLOCK;
    if (taken < TEE_FROM.length || to.depth.isShrinking || this.hasErrorsAhead())
      return input.read(room, waiting);
    return this.tee(from, to, room, waiting);
  }

  /** The consumer gets the producer's own pages. Only our copy, for counting, touches the bytes. */
  private tee(from: SplicedPipe, to: OutputPipe, room: number, waiting: WaitSet): boolean {
    const { ring } = this;
    const address = ring.addressOf(ring.read);
    enterPhase(ring, Phase.OnConsumer);
    const length = from.teeTo(to.fd, Math.min(room, ring.spaceFrom(address)));
    if (length === WOULD_BLOCK) {
      waiting.descriptors.push([to.fd, POLLOUT]);
      waiting.atMost(JUDGED_AFTER.milliseconds);
      return false;
    }
    enterPhase(ring, Phase.Working);
    ring.commit(from.read(ring.bytes, address, length));
    this.count(length);
    return true;
  }

  private hasErrorsAhead(): boolean {
    const { errors } = this.plan;
    const { ring, errorsPassed } = this;
    if (errors === undefined) return false;
    if (errors !== null) return Boolean(this.io.libc?.unread(errors)) || Atomics.load(ring.errors, 0) !== 0;
    if (errorsPassed.asked === errorsPassed.upTo && errorsPassed.upTo < ring.read) {
      errorsPassed.asked = ring.read;
      this.post({ type: 'asks-for-errors', upTo: ring.read });
    }
    return errorsPassed.upTo <= ring.written;
  }

  private send(waiting: WaitSet): boolean {
    const { ring, output } = this;
    waiting.needsLoop ||= output.isBusy;
    if (this.hasErrorsAhead()) {
      waiting.needsLoop = true;
      waiting.atMost(1);
      return false;
    }
    const allowed = output.isBusy ? 0 : this.flowControl.allow(this.input.hasEnded, waiting);
    if (allowed === 0) return false;
    const address = ring.addressOf(ring.written);
    const cleared = this.plan.errors === null ? this.errorsPassed.upTo - ring.written : allowed;
    const length = Math.min(allowed, cleared, ring.spaceFrom(address));
    if (ring.get(Word.Muted)) return this.mute(length);
    enterPhase(ring, Phase.OnConsumer);
    if (!this.speed.hasSlowConsumer) waiting.atMost(JUDGED_AFTER.milliseconds);
    return output.write(ring.bytes.subarray(address, address + length), this.flowControl.isHeld, waiting);
  }

  /** With bytes in the buffer: reads on while the gate keeps them back, or the consumer is slow. */
  private readAhead(waiting: WaitSet): boolean {
    const { ring } = this;
    const bound = this.flowControl.readAhead ?? (this.speed.hasSlowConsumer ? ring.handle.readAhead : 0);
    const room = bound > 0 && ring.buffered > 0 ? this.roomUpTo(bound, waiting) : 0;
    return room > 0 && this.input.read(room, waiting);
  }

  /** With no room, the pump is woken when a reader behind it has made some. */
  private roomUpTo(bound: number, waiting: WaitSet): number {
    const { ring } = this;
    const version = ring.get(Word.RetainedVersion);
    const room = ring.room(bound);
    if (room > 0 || ring.buffered >= bound) return room;
    waiting.needsLoop = true;
    if (this.awaitsRoom) return 0;
    this.awaitsRoom = true;
    void Promise.resolve(Atomics.waitAsync(ring.words, Word.RetainedVersion, version).value).then(() => {
      this.awaitsRoom = false;
      this.scheduler.wake();
    });
    return 0;
  }

  private mute(length: number): true {
    const { ring, counter } = this;
    const before = counter.endedLines;
    this.count(length);
    ring.totals[Total.MutedLines] = ring.total(Total.MutedLines) + counter.endedLines - before;
    return true;
  }

  /** The next `length` bytes of the buffer have gone out. */
  private count(length: number): void {
    const { ring } = this;
    const offset = ring.written;
    const [file] = this.input.fileStarts;
    if (file && file.offset < offset + length) {
      const before = file.offset - offset;
      this.input.fileStarts.shift();
      if (before > 0) this.count(before);
      this.post({ type: 'file', ...file, lines: this.counter.endedLines });
      this.count(length - before);
      return;
    }
    const address = ring.addressOf(offset);
    enterPhase(ring, Phase.Working);
    this.counter.add(offset, address, length);
    ring.moveTo(Position.Written, offset + length);
    this.flowControl.sent(address, length);
  }

  private fail(error: unknown): true {
    const isClosed = errorCode(error) === 'EPIPE' || errorCode(error) === 'ECONNRESET';
    return this.end(
      isClosed
        ? { ended: 'consumer-closed' }
        : { ended: 'error', cause: `cannot write the output: ${causeOf(error)}` },
    );
  }

  private end(outcome: Outcome): true {
    this.scheduler.remove(this);
    enterPhase(this.ring, Phase.Working);
    this.input.close();
    this.output.close();
    this.post({ type: 'done', outcome });
    return true;
  }
}
