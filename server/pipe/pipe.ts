// The main thread's handle on the data path: it starts the threads as they become worth their cost.
import { EventEmitter } from 'node:events';
import type { Worker } from 'node:worker_threads';
import type { Command } from '../../shared/status.ts';
import { assetPath } from '../assets.ts';
import { now, sleep } from '../clock.ts';
import { causeOf } from '../errors.ts';
import { pooledIo } from './io.ts';
import { readWaits } from './phase.ts';
import type { Outcome, PumpEvent, PumpPlan } from './plan.ts';
import { Pump } from './pump.ts';
import { Position, Ring, Turn, Word } from './ring.ts';

/** A worker takes as long to start as Node itself. A stream that is over sooner never needs one. */
const SHORT_STREAM = { bytes: 65536, milliseconds: 40 };

/** A thread that takes longer to end is stuck in a read, where it does no harm. */
const DISMISS_MILLISECONDS = 2000;
const STALL_CHECK_MILLISECONDS = 100;
/** Reading ahead pays once the consumer holds us up most of the time; at this speed it only costs. */
const STALL = { share: 0.6, bytesPerMillisecond: 100_000 };

type Events = { [E in PumpEvent as E['type']]: [E] };

export class Pipe extends EventEmitter<Events> {
  readonly ring: Ring;
  startedAt = now();
  outcome: Outcome | undefined;
  commandsSent = 0;
  private worker: Promise<Worker> | undefined;
  private helper: Promise<Worker> | undefined;
  private workerIsReady = false;
  private readonly timers: NodeJS.Timeout[] = [];

  constructor(
    private readonly plan: PumpPlan,
    readAhead: number,
  ) {
    super();
    this.ring = Ring.create(readAhead);
    this.on('ready', () => {
      this.workerIsReady = true;
    });
    this.on('needs-helper', () => this.startHelper());
    this.on('done', ({ outcome }) => {
      this.outcome = outcome;
      for (const timer of this.timers) clearInterval(timer);
    });
  }

  async start(): Promise<void> {
    const { ring, plan } = this;
    this.startedAt = now();
    this.timers.push(setTimeout(() => this.startWorker(), SHORT_STREAM.milliseconds));
    this.watchForStalls();
    const needsWorker = (): boolean => plan.rateLimit !== null || this.commandsSent > 0;
    const outcome = await new Pump(ring, plan, pooledIo, (event) => this.receive(event)).run({
      allow: () => ring.buffered,
      handsOver: () => this.workerIsReady || needsWorker(),
      sent: () => {
        if (ring.at(Position.Written) >= SHORT_STREAM.bytes) this.startWorker();
      },
    });
    if (outcome) return this.receive({ type: 'done', outcome });
    if (ring.get(Word.Stopped)) return;
    this.startWorker();
    ring.signal(Word.HandedOver);
  }

  stop(): void {
    this.ring.set(Word.Stopped, 1);
  }

  /**
   * To be awaited before standard input and output are closed. A thread that is starting could be given
   * their numbers for its event loop, and the helper may be polling one; either would abort the process.
   */
  async dismissThreads(): Promise<void> {
    const threads = [this.workerIsReady ? undefined : this.worker, this.helper];
    if (!threads.some(Boolean)) return;
    const dismissed = Promise.allSettled(threads.map(async (thread) => (await thread)?.terminate()));
    await Promise.race([dismissed, sleep(DISMISS_MILLISECONDS)]);
  }

  command(command: Command): void {
    if (this.outcome) return;
    this.commandsSent++;
    // The count goes up first: the pump sends nothing more until it has found the command.
    this.ring.signal(Word.Mail);
    this.ring.signal(Word.PumpBell);
    void this.startWorker().then((worker) => worker.postMessage(command));
  }

  private receive(event: PumpEvent): void {
    if (!this.outcome) (this as EventEmitter).emit(event.type, event);
  }

  private async spawn(file: string, workerData: unknown): Promise<Worker> {
    const { Worker } = await import('node:worker_threads');
    // With its own stdout and stderr, a worker leaves our descriptors' flags alone.
    const options = { stdout: true, stderr: true, trackUnmanagedFds: false, execArgv: [] };
    const resourceLimits = { maxYoungGenerationSizeMb: 3 };
    return new Worker(assetPath(file), { ...options, resourceLimits, workerData });
  }

  private startWorker(): Promise<Worker> {
    if (this.worker) return this.worker;
    const fail = (error: unknown): void => {
      const cause = `the copying thread failed: ${causeOf(error)}`;
      const isNeeded = this.ring.get(Word.HandedOver) > 0 || this.workerIsReady;
      this.receive(
        isNeeded ? { type: 'done', outcome: { ended: 'error', cause } } : { type: 'warning', text: cause },
      );
    };
    this.worker = this.spawn('pump-worker.cjs', { handle: this.ring.handle, plan: this.plan });
    this.worker.then(
      (worker) => worker.on('message', (event) => this.receive(event)).on('error', fail),
      fail,
    );
    return this.worker;
  }

  private startHelper(): void {
    if (this.helper) return;
    const { ring } = this;
    const fail = (error: unknown): void => {
      ring.set(Word.HelperFailed, 1);
      Atomics.compareExchange(ring.words, Word.ReadTurn, Turn.Helper, Turn.Free);
      ring.signal(Word.PumpBell);
      this.receive({ type: 'warning', text: `no read-ahead: ${causeOf(error)}` });
    };
    this.helper = this.spawn('helper-worker.cjs', ring.handle);
    this.helper.then((worker) => worker.on('error', fail), fail);
  }

  private watchForStalls(): void {
    const { ring } = this;
    let last = { time: now(), waited: 0, written: 0 };
    const check = (): void => {
      const next = { time: now(), waited: readWaits(ring).consumer, written: ring.at(Position.Written) };
      const elapsed = next.time - last.time;
      const isSlow = next.written - last.written < STALL.bytesPerMillisecond * elapsed;
      if (isSlow && next.waited - last.waited > STALL.share * elapsed && ring.get(Word.ReadAhead) === 0) {
        this.startHelper();
        ring.set(Word.ReadAhead, ring.handle.readAhead);
        ring.signal(Word.HelperBell);
      }
      last = next;
    };
    this.timers.push(setInterval(check, STALL_CHECK_MILLISECONDS));
  }
}
