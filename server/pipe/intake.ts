// The pump's reading side. It reads for itself while the consumer keeps up, and takes turns with the
// read-ahead helper otherwise.
import { after, type Io, persist, type Soon } from './io.ts';
import { enterPhase } from './phase.ts';
import type { Post, PumpPlan } from './plan.ts';
import { Phase, Position, type Ring, SHORT_LAP, Turn, Word } from './ring.ts';
import { SourceKind, Sources, settleRead } from './sources.ts';

export class Intake {
  /** Every input has been read to its end. */
  ended = false;
  private readonly sources: Sources;
  private askedForHelper = false;

  constructor(
    private readonly ring: Ring,
    private readonly plan: PumpPlan,
    private readonly io: Io,
    private readonly post: Post,
  ) {
    this.sources = new Sources(ring, plan, io, post);
  }

  /** With an empty buffer: waits until something has changed, which is usually that there are bytes. */
  fill(): unknown {
    const bell = this.ring.get(Word.PumpBell);
    this.ring.set(Word.ReadAhead, 0);
    return this.ring.buffered > 0 ? undefined : this.read(this.ring.handle.readAhead, bell);
  }

  /** With bytes held back: reads more. The helper reads a stream, since no command can wake a blocked read. */
  fillWhileHolding(bound: number, bell: number, needsBytes: boolean): unknown {
    const kind = this.sources.isOpen ? this.ring.get(Word.SourceKind) : SourceKind.None;
    const mayBlock = kind === SourceKind.Stream || kind === SourceKind.Device;
    if (kind === SourceKind.Stream && !this.ring.get(Word.HelperFailed)) {
      if (!this.askedForHelper) this.post({ type: 'needs-helper' });
      this.askedForHelper = true;
      this.ring.set(Word.ReadAhead, bound);
      this.ring.signal(Word.HelperBell);
    } else if (!this.ended && (needsBytes || !mayBlock) && this.ring.room(bound) > 0) {
      return this.read(bound, bell);
    }
    return this.waitFor(bell);
  }

  private read(bound: number, bell: number): unknown {
    const { ring } = this;
    const room = ring.room(bound);
    if (room === 0) {
      // Only checking every record can use up the room, and that wait is neither side's fault.
      enterPhase(ring, Phase.Working);
      return this.waitFor(bell);
    }
    if (ring.words[Word.Phase] !== Phase.Held) enterPhase(ring, Phase.OnProducer);
    if (!ring.takeTurn(Turn.Pump)) return this.waitFor(bell);
    // The helper may have delivered just before it gave up its turn.
    if (ring.get(Word.PumpBell) !== bell) return this.endTurn();
    return after(this.sources.isOpen ? this.readSource(room) : this.openNext(), this.endTurn);
  }

  private readonly endTurn = (): void => this.ring.set(Word.ReadTurn, Turn.Free);

  private async openNext(): Promise<void> {
    this.ended = !(await this.sources.advance());
  }

  private readSource(room: number): Soon<void> {
    const { ring, io } = this;
    const { watched } = this.plan;
    if ((!watched || ring.get(Word.Glancing)) && ring.buffered === 0)
      ring.cutLapShort(watched ? SHORT_LAP.carried : 0);

    const fd = ring.get(Word.SourceFd);
    const address = ring.addressOf(ring.at(Position.Read));
    const length = Math.min(room, ring.spaceFrom(address));
    const result = persist(io, () => io.read(fd, ring.bytes, address, length));
    return typeof result === 'number' ? this.settle(result) : result.then(this.settle, this.settle);
  }

  private readonly settle = (result: number | NodeJS.ErrnoException): void => settleRead(this.ring, result);

  private waitFor(bell: number): unknown {
    return this.io.wait(this.ring.words, Word.PumpBell, bell, Number.POSITIVE_INFINITY);
  }
}
