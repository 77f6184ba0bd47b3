// Runs the pumps of one thread. None of them ever blocks, so this is the only place where they wait.
import { readSync, writeSync } from 'node:fs';
import { POLLIN } from '../system/abi.ts';
import { now } from '../system/clock.ts';
import { type Libc, loadedLibc, type Wait } from '../system/libc.ts';

/** The event loop gets a turn this often, for signals, commands and calls that have come back from the pool. */
const SLICE = { milliseconds: 10, steps: 1000 };
/** A shorter wait is not worth a trip through the pool. */
export const SHORT_WAIT_MILLISECONDS = 2;

/**
 * Most programs write 4 KB at a time, and a turn for each piece would cost more than they do. So between turns a busy
 * stream's pipes are left to fill or drain by this share, for at most so long.
 */
const GATHER = { share: 0.4, leastMilliseconds: 0.1, mostMilliseconds: 5 };
const IDLE_MILLISECONDS = { after: 50, every: 10 };

/** What the pumps that could not move are waiting for. */
export class WaitSet {
  readonly descriptors: Wait[] = [];
  milliseconds = Number.POSITIVE_INFINITY;
  /** Set if something will come through the event loop, which a `poll` on this thread would delay. */
  needsLoop = false;

  /** The largest share of a pipe that a pump has moved in this turn. 1 where a pause would be noticed. */
  filled = 0;

  atMost(milliseconds: number): void {
    this.milliseconds = Math.min(this.milliseconds, milliseconds);
  }
}

export interface Task {
  /** The scheduler's own notes. */
  readonly times: { movedAt: number; askedAt: number };
  /** Does what can be done without waiting. If that is nothing, it returns false and says what it waits for. */
  step(waiting: WaitSet): boolean;
}

export class Scheduler {
  readonly tasks = new Set<Task>();
  /** While this descriptor is readable, the event loop has something urgent. */
  urgent: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isDue = false;
  private turnedAt = 0;
  /** The descriptors of the `poll` that is under way in the pool, as text. */
  private polled: string | null = null;
  /** A byte in this pipe ends that `poll`. */
  private interrupter: { read: number; write: number; isSet: boolean } | undefined;

  readonly wake = (): void => {
    if (!this.isDue) setImmediate(() => this.run());
    this.isDue = true;
  };

  /** A `poll` would keep its descriptors open, and not notice when their numbers are given to others. */
  remove(task: Task): void {
    this.tasks.delete(task);
    if (this.polled !== null) this.interrupt();
  }

  private run(): void {
    this.isDue = false;
    clearTimeout(this.timer);
    const deadline = now() + SLICE.milliseconds;
    for (let steps = 0; steps < SLICE.steps && now() < deadline; steps++) {
      const waiting = new WaitSet();
      if (this.turn(waiting)) {
        if (this.gather(waiting)) break;
        continue;
      }
      if (!this.waitBriefly(waiting)) {
        this.sleep(waiting);
        return;
      }
      if (this.urgent !== undefined && loadedLibc()?.wasFirstReady) break;
    }
    this.wake();
  }

  /** While some pumps are busy, an idle one is only asked now and then. False once none of them can move. */
  private turn(waiting: WaitSet): boolean {
    const time = now();
    const resting: Task[] = [];
    let hasMoved = false;
    for (const task of this.tasks) {
      const { movedAt = 0, askedAt = 0 } = task.times;
      if (time - movedAt > IDLE_MILLISECONDS.after && time - askedAt < IDLE_MILLISECONDS.every)
        resting.push(task);
      else hasMoved = this.ask(task, waiting, time) || hasMoved;
    }
    return hasMoved || resting.filter((task) => this.ask(task, waiting, time)).length > 0;
  }

  private ask(task: Task, waiting: WaitSet, time: number): boolean {
    const hasMoved = task.step(waiting);
    task.times.askedAt = time;
    if (hasMoved) task.times.movedAt = time;
    return hasMoved;
  }

  /** True if the event loop has something urgent. */
  private gather({ filled, milliseconds, needsLoop }: WaitSet): boolean {
    const time = now();
    const wanted = ((time - this.turnedAt) * GATHER.share) / filled;
    const pause = Math.min(wanted, GATHER.mostMilliseconds, milliseconds);
    this.turnedAt = time;
    if (needsLoop || filled === 0 || filled >= 1 || pause < GATHER.leastMilliseconds) return false;
    return loadedLibc()?.pause(pause, this.urgent) === false;
  }

  private waitBriefly({ descriptors, milliseconds, needsLoop }: WaitSet): boolean {
    if (needsLoop || descriptors.length === 0) return false;
    const waits: Wait[] = this.urgent === undefined ? descriptors : [[this.urgent, POLLIN], ...descriptors];
    return loadedLibc()?.poll(waits, Math.min(SHORT_WAIT_MILLISECONDS, Math.floor(milliseconds))) ?? false;
  }

  private sleep({ descriptors, milliseconds }: WaitSet): void {
    if (milliseconds === 0) this.wake();
    else if (Number.isFinite(milliseconds)) this.timer = setTimeout(this.wake, Math.ceil(milliseconds));
    const libc = loadedLibc();
    if (this.polled === null && libc && descriptors.length > 0) void this.pollInPool(libc, descriptors);
    else if (this.polled !== null && this.polled !== String(descriptors)) this.interrupt();
  }

  private async pollInPool(libc: Libc, descriptors: Wait[]): Promise<void> {
    if (!this.interrupter) {
      const [read, write] = libc.pipe();
      this.interrupter = { read, write, isSet: false };
    }
    const { interrupter } = this;
    this.polled = String(descriptors);
    await libc.pollInPool([...descriptors, [interrupter.read, POLLIN]]);
    this.polled = null;
    if (interrupter.isSet) readSync(interrupter.read, Buffer.alloc(1));
    interrupter.isSet = false;
    this.wake();
  }

  private interrupt(): void {
    const { interrupter } = this;
    if (!interrupter || interrupter.isSet) return;
    interrupter.isSet = true;
    writeSync(interrupter.write, '.');
  }
}
