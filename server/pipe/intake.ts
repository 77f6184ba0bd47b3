// The pump's reading side. It reads for itself while the consumer keeps up, and takes turns with the
// read-ahead helper otherwise.
import { type Io, persist } from './io.ts';
import { enterPhase } from './phase.ts';
import type { Post, PumpPlan } from './plan.ts';
import { Phase, Position, type Ring, Turn, Word } from './ring.ts';
import { SourceKind, Sources, settleRead } from './sources.ts';

/** A read this large means that the producer is ahead of us, and the next read will hardly wait. */
const FULL_READ = 32768;

export class Intake {
  /** Every input has been read to its end. */
  ended = false;
  private readonly sources: Sources;
  private askedForHelper = false;
  private lastRead = 0;
  private readUpTo = 0;

  constructor(
    private readonly ring: Ring,
    private readonly plan: PumpPlan,
    private readonly io: Io,
    private readonly post: Post,
  ) {
    this.sources = new Sources(ring, plan, io, post);
  }

  /** With an empty buffer: waits until something has changed, which is usually that there are bytes. */
  fill(): Promise<unknown> {
    const bell = this.ring.get(Word.PumpBell);
    this.ring.set(Word.ReadAhead, 0);
    return this.ring.buffered > 0 ? Promise.resolve() : this.read(this.ring.handle.readAhead, bell);
  }

  /** With bytes held back: reads more, but never blocks where a command could not wake it. */
  async fillWhileHolding(bound: number, bell: number, needsBytes: boolean): Promise<unknown> {
    const kind = this.sources.isOpen ? this.ring.get(Word.SourceKind) : SourceKind.None;
    const read = this.ring.at(Position.Read);
    if (read > this.readUpTo) [this.lastRead, this.readUpTo] = [read - this.readUpTo, read];
    if (
      kind === SourceKind.Stream &&
      needsBytes &&
      this.lastRead >= FULL_READ &&
      this.ring.words[Word.Phase] !== Phase.Held
    ) {
      this.ring.set(Word.ReadAhead, 0);
      return this.read(bound, bell);
    }
    if (kind === SourceKind.Stream) {
      if (!this.askedForHelper) this.post({ type: 'needs-helper' });
      this.askedForHelper = true;
      this.ring.set(Word.ReadAhead, bound);
      this.ring.signal(Word.HelperBell);
    } else if (!this.ended && (needsBytes || kind !== SourceKind.Device) && this.ring.room(bound) > 0) {
      return this.read(bound, bell);
    }
    return this.waitFor(bell);
  }

  private async read(bound: number, bell: number): Promise<unknown> {
    const { ring, io } = this;
    if (ring.room(bound) === 0) {
      // Only `--check` can use up the room, and that wait is neither side's fault.
      enterPhase(ring, Phase.Working);
      return this.waitFor(bell);
    }
    if (ring.words[Word.Phase] !== Phase.Held) enterPhase(ring, Phase.OnProducer);
    if (!ring.takeTurn(Turn.Pump)) return this.waitFor(bell);
    // The helper may have delivered just before it gave up its turn.
    if (ring.get(Word.PumpBell) === bell) {
      if (!this.sources.isOpen) {
        this.ended = !(await this.sources.advance());
      } else {
        const read = ring.at(Position.Read);
        // With nobody looking behind the writer, reusing the same bytes keeps them in the CPU's cache.
        if (!this.plan.watched && read === ring.at(Position.Written)) ring.moveTo(Position.Origin, read);
        const fd = ring.get(Word.SourceFd);
        const address = ring.addressOf(read);
        const room = Math.min(ring.room(bound), ring.spaceFrom(address));
        try {
          settleRead(ring, await persist(io, () => io.read(fd, ring.bytes, address, room)));
        } catch (error) {
          settleRead(ring, error as NodeJS.ErrnoException);
        }
      }
    }
    ring.set(Word.ReadTurn, Turn.Free);
    return undefined;
  }

  private waitFor(bell: number): unknown {
    return this.io.wait(this.ring.words, Word.PumpBell, bell, Number.POSITIVE_INFINITY);
  }
}
