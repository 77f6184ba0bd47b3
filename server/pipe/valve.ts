// Decides, on the pump's thread, how much may go out now. Unless asked to limit or hold, that is everything.
import { parentPort, receiveMessageOnPort } from 'node:worker_threads';
import { type Command, FREE_FLOW } from '../../shared/status.ts';
import { causeOf } from '../errors.ts';
import type { Gate } from './gate.ts';
import type { Intake } from './intake.ts';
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

  allow(intake: Intake): number | Promise<number> {
    const bell = this.ring.get(Word.PumpBell);
    const isGated = this.gate !== null || this.ring.get(Word.Mail) > this.answers;
    return isGated ? this.allowThroughGate(intake, bell) : this.paced(this.ring.buffered, bell);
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

  private async allowThroughGate(intake: Intake, bell: number): Promise<number> {
    const { ring } = this;
    let length = ring.buffered;
    try {
      while (ring.get(Word.Mail) > this.answers) await this.obey(this.nextCommand());
      if (this.gate) length = this.gate.barrier(intake.ended) - ring.at(Position.Written);
    } catch (error) {
      this.gate = null;
      this.post({ type: 'warning', text: `breakpoints failed, the data flows on: ${causeOf(error)}` });
    }
    const { gate } = this;
    this.report(length <= 0);
    if (length > 0 || !gate) return this.paced(length, bell);
    enterPhase(ring, gate.flow.held ? Phase.Held : Phase.OnProducer);
    await intake.fillWhileHolding(gate.readAhead, bell, gate.needsBytes);
    return 0;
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
    this.gate ??= new (await import('./gate.ts')).Gate(this.ring, this.plan.format);
    await this.gate.obey(command);
    if (this.gate.isOpen) this.gate = null;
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
