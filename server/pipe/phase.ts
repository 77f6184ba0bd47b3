// The pump's stopwatch: what it is doing now, and how long it has waited on each side.
import { now } from '../system/clock.ts';
import { Phase, type Ring, Total, Word } from './ring.ts';

export interface Waits {
  /** Milliseconds in all, the present wait included. */
  producer: number;
  consumer: number;
  /** The side that it is waiting on now, and for how long. */
  side: 'producer' | 'consumer' | null;
  sideMilliseconds: number;
}

export function enterPhase(ring: Ring, phase: Phase): void {
  const previous = ring.words[Word.Phase];
  if (phase === previous) return;
  const time = now();
  const spent = time - ring.total(Total.PhaseSince);
  ring.totals[Total.PhaseSince] = time;
  ring.words[Word.Phase] = phase;
  if (previous === Phase.OnProducer) ring.totals[Total.ProducerWait] = ring.total(Total.ProducerWait) + spent;
  if (previous === Phase.OnConsumer) ring.totals[Total.ConsumerWait] = ring.total(Total.ConsumerWait) + spent;
}

export function readWaits(ring: Ring): Waits {
  const producer = ring.total(Total.ProducerWait);
  const consumer = ring.total(Total.ConsumerWait);
  const phase: Phase = ring.get(Word.Phase);
  const spent = Math.max(0, now() - ring.total(Total.PhaseSince));
  return {
    producer: producer + (phase === Phase.OnProducer ? spent : 0),
    consumer: consumer + (phase === Phase.OnConsumer ? spent : 0),
    side: phase === Phase.OnProducer ? 'producer' : phase === Phase.OnConsumer ? 'consumer' : null,
    sideMilliseconds: spent,
  };
}
