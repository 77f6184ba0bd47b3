// The thread that moves the bytes while the main thread draws.
import { parentPort } from 'node:worker_threads';
import { hostPumps } from '../pipe/pump-host.ts';
import { openGate } from './open-gate.ts';

parentPort?.on(
  'message',
  hostPumps(openGate, (reply) => parentPort?.postMessage(reply)),
);
