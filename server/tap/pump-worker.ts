// The thread that moves the bytes while the main thread draws.
import { parentPort } from 'node:worker_threads';
import { hostPumps } from '../pipe/pump-host.ts';
import { loadGate } from './load-gate.ts';

parentPort?.on(
  'message',
  hostPumps(loadGate, (reply) => parentPort?.postMessage(reply)),
);
