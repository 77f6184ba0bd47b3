// Decides, on the pump's thread, how much may go out now.
import type { Post, PumpPlan } from './plan.ts';
import type { Valve } from './pump.ts';
import type { Ring } from './ring.ts';

export class WorkerValve implements Valve {
  constructor(
    private readonly ring: Ring,
    _plan: PumpPlan,
    _post: Post,
  ) {}

  allow(): number {
    return this.ring.buffered;
  }

  handsOver(): boolean {
    return false;
  }

  sent(): void {}
}
