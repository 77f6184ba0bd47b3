// The time spent waiting on each side, less the time that the flow was held.
import type { StreamWindow, Waits } from '../pipe/stream-window.ts';

export class WaitTimes {
  private frozen: Waits | null = null;
  private paused = { producer: 0, consumer: 0 };

  constructor(private readonly window: StreamWindow) {}

  waits(): Waits {
    if (this.frozen) return this.frozen;
    const waits = this.window.waits();
    return {
      ...waits,
      producer: Math.max(0, waits.producer - this.paused.producer),
      consumer: Math.max(0, waits.consumer - this.paused.consumer),
    };
  }

  /** The pump cannot do this itself, since a hold may begin and end while it is inside one read. */
  pause(isPaused: boolean): void {
    const { frozen } = this;
    if (isPaused) {
      this.frozen = { ...this.waits(), side: null };
    } else if (frozen) {
      const { producer, consumer } = this.window.waits();
      this.paused = { producer: producer - frozen.producer, consumer: consumer - frozen.consumer };
      this.frozen = null;
    }
  }
}
