// Decides, on the pump's thread, how much may go out now. Unless asked to limit or hold, that is everything.

import { parentPort, receiveMessageOnPort } from 'node:worker_threads';
import { type Command, FREE_FLOW } from '../../shared/status.ts';
import { causeOf } from '../errors.ts';
import type { Gate } from './gate.ts';
import type { Intake } from './intake.ts';
import { after, type Soon } from './io.ts';
import { enterPhase } from './phase.ts';
import type { Post, PumpPlan } from './plan.ts';
import type { Valve } from './pump.ts';
import { RateLimiter } from './rate-limiter.ts';
import { Phase, Position, type Ring, Word } from './ring.ts';

export class WorkerValve implements Valve {
  private readonly limiter: RateLimiter | null;
  private gate: Gate | null = null;
  private answers = 0;
  private lastNews = '';

  constructor(
    private readonly ring: Ring,
    private readonly plan: PumpPlan,
    private readonly post: Post,
  ) {
    this.limiter = plan.rateLimit && new RateLimiter(ring, plan.rateLimit, plan.format.nul);
  }

  allow(intake: Intake): Soon<number> {
    const bell = this.ring.get(Word.PumpBell);
    if (this.ring.get(Word.Mail) > this.answers) return this.obey(this.nextCommand()).then(() => 0);
    return this.gate ? this.allowThrough(this.gate, intake, bell) : this.paced(this.ring.buffered, bell);
  }

  handsOver(): boolean {
    return false;
  }

  sent(address: number, length: number): void {
    this.limiter?.charge(address, length);
  }

  private paced(length: number, bell: number): number {
    const wait = this.limiter?.millisecondsToWait ?? 0;
    if (wait <= 0) return this.limiter?.portion(length) ?? length;
    enterPhase(this.ring, Phase.Limited);
    Atomics.wait(this.ring.words, Word.PumpBell, bell, wait);
    return 0;
  }

  private allowThrough(gate: Gate, intake: Intake, bell: number): Soon<number> {
    let length: number;
    try {
      length = gate.barrier(intake.ended) - this.ring.at(Position.Written);
      this.report(length <= 0);
    } catch (error) {
      this.dropGate(error);
      return 0;
    }
    if (length > 0) return this.paced(length, bell);
    enterPhase(this.ring, gate.flow.held ? Phase.Held : Phase.OnProducer);
    return after(intake.fillWhileHolding(gate.readAhead, bell, gate.needsBytes), () => 0);
  }

  private dropGate(error: unknown): void {
    this.gate = null;
    this.post({ type: 'warning', text: `breakpoints failed, the data flows on: ${causeOf(error)}` });
    this.report(false);
  }

  /** A command is counted just before it is posted. */
  private nextCommand(): Command {
    for (;;) {
      const command: Command | undefined = parentPort ? receiveMessageOnPort(parentPort)?.message : undefined;
      if (command) return command;
      Atomics.wait(this.ring.words, Word.Mail, this.ring.get(Word.Mail), 1);
    }
  }

  private async obey(command: Command): Promise<void> {
    this.answers++;
    try {
      this.gate ??= new (await import('./gate.ts')).Gate(this.ring, this.plan.format);
      await this.gate.obey(command);
      if (this.gate.isOpen) this.gate = null;
      this.report(false);
    } catch (error) {
      this.dropGate(error);
    }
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
