// The pumps of one thread, driven by messages, so that it is all the same which thread that is.
import type { Command } from '../../shared/status.ts';
import type { PumpEvent, PumpPlan } from './plan.ts';
import { Pump } from './pump.ts';
import { Ring, type RingHandle } from './ring.ts';
import { Scheduler } from './scheduler.ts';

export type Order = { id: number } & ({ handle: RingHandle; plan: PumpPlan } | { command: Command });

export interface Report {
  id: number;
  event: PumpEvent;
}

/** Returns the function that takes the orders. */
export function hostPumps(report: (report: Report) => void): (order: Order) => void {
  const scheduler = new Scheduler();
  const pumps = new Map<number, Pump>();
  return (order) => {
    const { id } = order;
    if ('command' in order) pumps.get(id)?.command(order.command);
    else
      pumps.set(
        id,
        new Pump(new Ring(order.handle), order.plan, scheduler, (event) => report({ id, event })),
      );
  };
}
