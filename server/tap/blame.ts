// The time spent waiting on each side, less the time that the flow was held.
import { readWaits, type Waits } from '../pipe/phase.ts';
import { Phase, type Ring } from '../pipe/ring.ts';

export class Blame {
  private frozen: Waits | null = null;
  private excused = { producer: 0, consumer: 0 };

  constructor(private readonly ring: Ring) {}

  waits(): Waits {
    if (this.frozen) return this.frozen;
    const waits = readWaits(this.ring);
    return {
      ...waits,
      producer: Math.max(0, waits.producer - this.excused.producer),
      consumer: Math.max(0, waits.consumer - this.excused.consumer),
    };
  }

  /** The pump cannot do this itself, since a hold may begin and end while it is inside one read. */
  excuse(isExcused: boolean): void {
    const { frozen } = this;
    if (isExcused) {
      this.frozen = { ...this.waits(), phase: Phase.Held };
    } else if (frozen) {
      const { producer, consumer } = readWaits(this.ring);
      this.excused = { producer: producer - frozen.producer, consumer: consumer - frozen.consumer };
      this.frozen = null;
    }
  }
}
