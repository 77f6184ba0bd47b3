// The pumps of one thread, driven by messages, so that it is all the same which thread that is.
import type { LoadGate } from './gate.ts';
import { Pump } from './pump.ts';
import type { PumpEvent, PumpPlan, PumpRequest } from './pump-messages.ts';
import { Ring, type RingHandle } from './ring.ts';
import { Scheduler } from './scheduler.ts';

export type Order =
  | ({ id: number } & (
      | { handle: RingHandle; plan: PumpPlan }
      | { command: unknown }
      | { request: PumpRequest }
    ))
  | { urgent: number | undefined };

export interface Reply {
  id: number;
  event: PumpEvent;
}

/** Returns the function that takes the orders. */
export function hostPumps(loadGate: LoadGate, reply: (reply: Reply) => void): (order: Order) => void {
  const scheduler = new Scheduler();
  const pumps = new Map<number, Pump>();
  return (order) => {
    if ('urgent' in order) {
      scheduler.urgent = order.urgent;
      return;
    }
    const { id } = order;
    const post = (event: PumpEvent): void => {
      if (event.type === 'done') pumps.delete(id);
      reply({ id, event });
    };
    if ('command' in order) pumps.get(id)?.command(order.command);
    else if ('request' in order) pumps.get(id)?.request(order.request);
    else pumps.set(id, new Pump(new Ring(order.handle), order.plan, scheduler, loadGate, post));
  };
}
