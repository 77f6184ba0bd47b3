// Decides how much may go out now. Unless asked to limit or hold, that is everything.

import { causeOf } from '../system/errors.ts';
import type { Gate, LoadGate } from './gate.ts';
import { enterPhase } from './phase.ts';
import type { Post, PumpPlan } from './pump-messages.ts';
import { RateLimiter } from './rate-limiter.ts';
import { Phase, type Ring, Word } from './ring.ts';
import type { WaitSet } from './scheduler.ts';
import { StreamWindow } from './stream-window.ts';

export class FlowControl {
  /** While the gate keeps every buffered byte back: how many bytes it wants in the buffer. */
  readAhead: number | null = null;
  private readonly limiter: RateLimiter | null;
  private readonly commands: unknown[] = [];
  private gate: Gate | null = null;
  private isObeying = false;
  private answers = 0;

  constructor(
    private readonly ring: Ring,
    private readonly plan: PumpPlan,
    private readonly loadGate: LoadGate,
    private readonly post: Post,
    private readonly wake: () => void,
  ) {
    this.limiter = plan.rateLimit && new RateLimiter(ring, plan.rateLimit, plan.endsLinesInNul);
  }

  /** Bytes may go without having been looked at. */
  get isOpen(): boolean {
    return this.gate === null && this.limiter === null && !this.owesAnswer;
  }

  get isHeld(): boolean {
    return this.gate?.isHeld === true;
  }

  queue(command: unknown): void {
    this.commands.push(command);
    this.wake();
  }

  /** Starts on the next command. No write may be under way, since the gate starts from what was written. */
  obey(): void {
    const command = this.isObeying ? undefined : this.commands.shift();
    if (command) void this.carryOut(command);
  }

  /** How many of the buffered bytes may go. */
  allow(hasEnded: boolean, waiting: WaitSet): number {
    const { ring, gate, limiter } = this;
    this.readAhead = null;
    waiting.needsLoop ||= this.owesAnswer;
    if (this.owesAnswer) return 0;
    const length = gate ? this.allowThrough(gate, hasEnded) : ring.buffered;
    if (length === 0 || !limiter) return length;
    const wait = limiter.millisecondsToWait;
    if (wait <= 0) return limiter.portion(length);
    enterPhase(ring, Phase.Limited);
    waiting.atMost(wait);
    return 0;
  }

  sent(address: number, length: number): void {
    this.limiter?.charge(address, length);
  }

  /** A command is counted before it is sent here, so that no byte overtakes it. */
  private get owesAnswer(): boolean {
    return this.ring.get(Word.Commands) > this.answers;
  }

  private allowThrough(gate: Gate, hasEnded: boolean): number {
    try {
      const length = gate.barrier(hasEnded) - this.ring.written;
      this.report(length <= 0);
      if (length > 0) return length;
      enterPhase(this.ring, gate.isHeld ? Phase.Held : Phase.OnProducer);
      this.readAhead = Math.max(this.ring.handle.readAhead, gate.needsBuffered);
      return 0;
    } catch (error) {
      this.dropGate(error);
      this.report(false, true);
      return this.ring.buffered;
    }
  }

  private dropGate(error: unknown): void {
    this.gate = null;
    this.post({ type: 'warning', text: `breakpoints failed, the data flows on: ${causeOf(error)}` });
  }

  private async carryOut(command: unknown): Promise<void> {
    this.isObeying = true;
    try {
      this.gate ??= await this.loadGate(new StreamWindow(this.ring), this.plan.gateOptions);
      await this.gate.obey(command);
      if (this.gate.isOpen) this.gate = null;
    } catch (error) {
      this.dropGate(error);
    }
    this.isObeying = false;
    this.answers++;
    this.report(false, true);
    this.wake();
  }

  private report(isStopped: boolean, isAnswer: boolean = false): void {
    const { gate, answers } = this;
    const state = gate?.news(isStopped) ?? null;
    if (state || isAnswer) this.post({ type: 'gate', state, answers });
  }
}
