// The data path: read, write, count. Whatever else pipespy does happens behind it or on other threads.
import { causeOf, errorCode } from '../errors.ts';
import { Intake } from './intake.ts';
import { after, type Io, persist, type Soon } from './io.ts';
import { LineCounter } from './line-counter.ts';
import { enterPhase } from './phase.ts';
import type { Outcome, Post, PumpPlan } from './plan.ts';
import { MAX_READ, Meter, Phase, Position, type Ring, Word } from './ring.ts';

/** A write reports nothing until it is done, so a slow consumer gets small ones to keep the counts current. */
const SMALL_WRITE = 4096;
const SLOW_WRITE_MILLISECONDS = 50;

export interface Valve {
  /** How many of the buffered bytes may go now. It may wait first, and 0 means "ask again". */
  allow(intake: Intake): Soon<number>;
  /** True when another thread should carry on. */
  handsOver(): boolean;
  sent(address: number, length: number): void;
}

export class Pump {
  private readonly intake: Intake;
  private readonly counter: LineCounter;
  private writeSize = MAX_READ;

  constructor(
    private readonly ring: Ring,
    private readonly plan: PumpPlan,
    private readonly io: Io,
    post: Post,
  ) {
    this.intake = new Intake(ring, plan, io, post);
    this.counter = new LineCounter(ring, plan.format.nul);
  }

  /** Resolves to null after a hand-over or a stop. */
  async run(valve: Valve): Promise<Outcome | null> {
    const { ring, intake } = this;
    const send = (allowed: number): Soon<void> => this.send(allowed, valve);
    try {
      while (!valve.handsOver() && !ring.get(Word.Stopped)) {
        const isEmpty = ring.buffered === 0;
        if (isEmpty && intake.ended) return { ended: 'eof' };
        const step = isEmpty ? intake.fill() : after(valve.allow(intake), send);
        if (step instanceof Promise) await step;
      }
      return null;
    } catch (error) {
      if (errorCode(error) === 'EPIPE' || errorCode(error) === 'ECONNRESET')
        return { ended: 'consumer-closed' };
      return { ended: 'error', cause: `cannot write the output: ${causeOf(error)}` };
    } finally {
      enterPhase(ring, Phase.Working);
    }
  }

  private send(allowed: number, valve: Valve): Soon<void> {
    const { ring, io, plan } = this;
    if (allowed === 0 || ring.get(Word.Stopped)) return;
    const written = ring.at(Position.Written);
    const address = ring.addressOf(written);
    const length = Math.min(allowed, this.writeSize, ring.spaceFrom(address));
    const muted = ring.get(Word.Muted) === 1;
    enterPhase(ring, Phase.OnConsumer);
    return after(
      muted ? length : persist(io, () => io.write(plan.output, ring.bytes, address, length)),
      (sent) => {
        this.resizeWrites(enterPhase(ring, Phase.Working));
        this.count(written, address, sent, muted);
        valve.sent(address, sent);
      },
    );
  }

  private resizeWrites(milliseconds: number): void {
    if (milliseconds > SLOW_WRITE_MILLISECONDS) this.writeSize = SMALL_WRITE;
    else if (milliseconds < 1) this.writeSize = Math.min(MAX_READ, this.writeSize + SMALL_WRITE);
  }

  private count(offset: number, address: number, length: number, muted: boolean): void {
    const { ring, counter } = this;
    const linesBefore = muted ? counter.endedLines : 0;
    counter.add(offset, address, length);
    if (muted)
      ring.meters[Meter.MutedLines] = ring.meter(Meter.MutedLines) + counter.endedLines - linesBefore;
    ring.moveTo(Position.Written, offset + length);
    if (ring.get(Word.ReadAhead) > 0) ring.signal(Word.HelperBell);
  }
}
