// The pumps of one thread, driven by messages, so that it is all the same which thread that is.
import type { LoadGate } from './gate.ts';
import { Pump } from './pump.ts';
import type { PumpEvent, PumpPlan } from './pump-messages.ts';
import { Ring, type RingHandle } from './ring.ts';
import { Scheduler } from './scheduler.ts';

export type Order = { id: number } & (
  | { handle: RingHandle; plan: PumpPlan }
  | { command: unknown }
  | { endsWhenIdle: true }
);

export interface Reply {
  id: number;
  event: PumpEvent;
}

/** Returns the function that takes the orders. */
export function hostPumps(loadGate: LoadGate, reply: (reply: Reply) => void): (order: Order) => void {
  const scheduler = new Scheduler();
  const pumps = new Map<number, Pump>();
  return (order) => {
    const { id } = order;
    if ('command' in order) pumps.get(id)?.command(order.command);
    else if ('endsWhenIdle' in order) pumps.get(id)?.endWhenIdle();
    else
      pumps.set(
        id,
        new Pump(new Ring(order.handle), order.plan, scheduler, loadGate, (event) => reply({ id, event })),
      );
  };
}
