// The pipe, as the rest of the program has it: it runs, takes commands for its gate, and has a window.
import { EventEmitter } from 'node:events';
import { now } from '../system/clock.ts';
import type { Outcome, PumpEvent, PumpPlan, PumpRequest } from './pump-messages.ts';
import type { PumpThread } from './pump-thread.ts';
import { Ring, Total, Word } from './ring.ts';
import { StreamWindow } from './stream-window.ts';

type Events<GateState> = { [E in PumpEvent<GateState> as E['type']]: [E] };

export class Pipe<Command, GateState> extends EventEmitter<Events<GateState>> {
  readonly window: StreamWindow;
  /** The taps of one pipeline count from the same moment, whenever each starts to copy. */
  startedAt = now();
  commandsSent = 0;
  private readonly ring: Ring;
  private isDone = false;
  private id = 0;
  /** The commands that came before the start; null after it. */
  private early: Command[] | null = [];

  constructor(
    private readonly thread: PumpThread,
    readAhead: number,
    lookBehind: number,
  ) {
    super();
    this.ring = Ring.create(readAhead, lookBehind);
    this.window = new StreamWindow(this.ring);
  }

  run(plan: PumpPlan): Promise<Outcome> {
    this.id = this.thread.add(this.ring, (event) => this.receive(event));
    const { id, thread } = this;
    thread.send({ id, handle: this.ring.handle, plan });
    for (const command of this.early ?? []) thread.send({ id, command });
    this.early = null;
    return new Promise((resolve) => this.once('done', ({ outcome }) => resolve(outcome)));
  }

  /** A number that grows whenever bytes move. */
  get progress(): number {
    return this.window.read + this.window.written;
  }

  /** Asks for one `moved` event when bytes next move. Look at `progress` afterwards, for what moved just before. */
  announceNextMove(): void {
    this.ring.set(Word.AnnounceMove, 1);
  }

  /** While muted, bytes are counted as written, and dropped. */
  mute(isMuted: boolean): void {
    this.ring.set(Word.Muted, Number(isMuted));
  }

  /** For the producer's errors. The pump waits until its first byte is 0 again. */
  get errorBuffer(): Buffer {
    return this.ring.errors;
  }

  get mutedLines(): number {
    return this.ring.total(Total.MutedLines);
  }

  /** Only a pipe that runs takes these. */
  request(request: PumpRequest): void {
    if (!this.isDone && !this.early) this.thread.send({ id: this.id, request });
  }

  /** Gives its memory to a later pipe, if its pump has ended. Its window means nothing afterwards. */
  recycle(): void {
    if (this.isDone) this.ring.recycle();
  }

  stop(): void {
    if (!this.isDone) this.ring.set(Word.Stopped, 1);
  }

  command(command: Command): void {
    if (this.isDone) return;
    // The count goes up first: the pump sends nothing more until it has carried the command out.
    this.ring.set(Word.Commands, ++this.commandsSent);
    if (this.early) this.early.push(command);
    else this.thread.send({ id: this.id, command });
  }

  private receive(event: PumpEvent): void {
    if (this.isDone) return;
    this.isDone = event.type === 'done';
    (this as EventEmitter).emit(event.type, event);
  }
}
