// The thread that moves every stream that is long, slow, limited or held.
import { parentPort, workerData } from 'node:worker_threads';
import { blockingIo } from './io.ts';
import type { Post, PumpPlan } from './plan.ts';
import { Pump } from './pump.ts';
import { Ring, type RingHandle, Word } from './ring.ts';
import { WorkerValve } from './valve.ts';

async function takeOver(handle: RingHandle, plan: PumpPlan): Promise<void> {
  const ring = new Ring(handle);
  const post: Post = (event) => parentPort?.postMessage(event);
  post({ type: 'ready' });
  Atomics.wait(ring.words, Word.HandedOver, 0);
  const outcome = await new Pump(ring, plan, blockingIo, post).run(new WorkerValve(ring, plan, post));
  if (outcome) post({ type: 'done', outcome });
}

void takeOver(workerData.handle, workerData.plan);
