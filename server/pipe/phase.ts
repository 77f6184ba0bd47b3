// The pump's stopwatch: what it is doing now, and how long it has waited on each side.
import { now } from '../clock.ts';
import { Meter, Phase, type Ring, Word } from './ring.ts';

export interface Waits {
  /** Milliseconds in all, the present wait included. */
  producer: number;
  consumer: number;
  phase: Phase;
  phaseMilliseconds: number;
}

/** Returns how long the phase before it lasted. */
export function enterPhase(ring: Ring, phase: Phase): number {
  const previous = ring.words[Word.Phase];
  if (phase === previous) return 0;
  const time = now();
  const spent = time - ring.meter(Meter.PhaseSince);
  ring.meters[Meter.PhaseSince] = time;
  ring.words[Word.Phase] = phase;
  if (previous === Phase.OnProducer) ring.meters[Meter.ProducerWait] = ring.meter(Meter.ProducerWait) + spent;
  if (previous === Phase.OnConsumer) ring.meters[Meter.ConsumerWait] = ring.meter(Meter.ConsumerWait) + spent;
  return spent;
}

export function readWaits(ring: Ring): Waits {
  const producer = ring.meter(Meter.ProducerWait);
  const consumer = ring.meter(Meter.ConsumerWait);
  const phase: Phase = ring.get(Word.Phase);
  const spent = Math.max(0, now() - ring.meter(Meter.PhaseSince));
  return {
    producer: producer + (phase === Phase.OnProducer ? spent : 0),
    consumer: consumer + (phase === Phase.OnConsumer ? spent : 0),
    phase,
    phaseMilliseconds: spent,
  };
}
