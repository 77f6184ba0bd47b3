// The main thread's handle on one pump.
import { EventEmitter } from 'node:events';
import type { Command } from '../../shared/status.ts';
import { now } from '../clock.ts';
import type { Outcome, PumpEvent, PumpPlan } from './plan.ts';
import type { PumpThread } from './pump-thread.ts';
import { Position, Ring, Word } from './ring.ts';

type Events = { [E in PumpEvent as E['type']]: [E] };

export class Pipe extends EventEmitter<Events> {
  readonly ring: Ring;
  startedAt = now();
  outcome: Outcome | undefined;
  commandsSent = 0;
  private readonly id: number;
  /** The commands that came before the start; null after it. */
  private early: Command[] | null = [];

  constructor(
    private readonly thread: PumpThread,
    private readonly plan: PumpPlan,
    readAhead: number,
  ) {
    super();
    this.ring = Ring.create(readAhead);
    this.id = thread.add(this.ring, (event) => this.receive(event));
  }

  start(): void {
    const { id, thread } = this;
    this.startedAt = now();
    thread.send({ id, handle: this.ring.handle, plan: this.plan });
    for (const command of this.early ?? []) thread.send({ id, command });
    this.early = null;
  }

  /** A number that grows whenever bytes move. */
  get progress(): number {
    return this.ring.at(Position.Read) + this.ring.at(Position.Written);
  }

  /** Asks for one `moved` event when bytes next move. Look at `progress` afterwards, for what moved just before. */
  announceNextMove(): void {
    this.ring.set(Word.HasSleeper, 1);
  }

  stop(): void {
    this.ring.set(Word.Stopped, 1);
  }

  command(command: Command): void {
    if (this.outcome) return;
    // The count goes up first: the pump sends nothing more until it has carried the command out.
    this.ring.set(Word.Commands, ++this.commandsSent);
    if (this.early) this.early.push(command);
    else this.thread.send({ id: this.id, command });
  }

  private receive(event: PumpEvent): void {
    if (this.outcome) return;
    if (event.type === 'done') this.outcome = event.outcome;
    (this as EventEmitter).emit(event.type, event);
  }
}
