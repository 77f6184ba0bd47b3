// Decides how much may go out now. Unless asked to limit or hold, that is everything.

import { type Command, FREE_FLOW } from '../../shared/status.ts';
import { causeOf } from '../errors.ts';
import type { Gate } from './gate.ts';
import { enterPhase } from './phase.ts';
import type { Post, PumpPlan } from './plan.ts';
import { RateLimiter } from './rate-limiter.ts';
import { Phase, Position, type Ring, Word } from './ring.ts';
import type { Waiting } from './scheduler.ts';

export class Valve {
  /** While the gate keeps every buffered byte back: how many bytes it wants in the buffer. */
  readAhead: number | null = null;
  private readonly limiter: RateLimiter | null;
  private readonly commands: Command[] = [];
  private gate: Gate | null = null;
  private isObeying = false;
  private answers = 0;
  private lastNews = '';

  constructor(
    private readonly ring: Ring,
    private readonly plan: PumpPlan,
    private readonly post: Post,
    private readonly wake: () => void,
  ) {
    this.limiter = plan.rateLimit && new RateLimiter(ring, plan.rateLimit, plan.format.nul);
  }

  /** Bytes may go without having been looked at. */
  get isOpen(): boolean {
    return this.gate === null && this.limiter === null && !this.owesAnswer;
  }

  queue(command: Command): void {
    this.commands.push(command);
    this.wake();
  }

  /** Starts on the next command. No write may be under way, since the gate starts from what was written. */
  obey(): void {
    const command = this.isObeying ? undefined : this.commands.shift();
    if (command) void this.carryOut(command);
  }

  /** How many of the buffered bytes may go. */
  allow(hasEnded: boolean, waiting: Waiting): number {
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
      const length = gate.barrier(hasEnded) - this.ring.at(Position.Written);
      this.report(length <= 0);
      if (length > 0) return length;
      enterPhase(this.ring, gate.flow.held ? Phase.Held : Phase.OnProducer);
      this.readAhead = gate.readAhead;
      return 0;
    } catch (error) {
      this.dropGate(error);
      this.report(false);
      return this.ring.buffered;
    }
  }

  private dropGate(error: unknown): void {
    this.gate = null;
    this.post({ type: 'warning', text: `breakpoints failed, the data flows on: ${causeOf(error)}` });
  }

  private async carryOut(command: Command): Promise<void> {
    this.isObeying = true;
    try {
      this.gate ??= new (await import('./gate.ts')).Gate(this.ring, this.plan.format);
      await this.gate.obey(command);
      if (this.gate.isOpen) this.gate = null;
    } catch (error) {
      this.dropGate(error);
    }
    this.isObeying = false;
    this.answers++;
    this.report(false);
    this.wake();
  }

  private report(isStopped: boolean): void {
    const { gate, answers } = this;
    const flow = gate?.flow ?? FREE_FLOW;
    const showsWaiting = isStopped && flow.held !== null;
    const news = `${answers} ${flow.held} ${gate === null} ${showsWaiting && gate?.waitingKey}`;
    if (news === this.lastNews) return;
    this.lastNews = news;
    const waiting = (showsWaiting && gate?.waiting()) || [];
    this.post({ type: 'flow', flow, waiting, dialect: gate?.dialect ?? null, answers });
  }
}
