// The thread that moves the bytes while the main thread draws.
import { parentPort } from 'node:worker_threads';
import { hostPumps } from './pump-host.ts';

parentPort?.on(
  'message',
  hostPumps((report) => parentPort?.postMessage(report)),
);
