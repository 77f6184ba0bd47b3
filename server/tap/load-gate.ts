import type { LoadGate } from '../pipe/gate.ts';
import type { GateOptions } from '../records/holding/record-gate.ts';

/** Most runs never hold, and so never load it. */
export const loadGate: LoadGate = async (window, options) =>
  new (await import('../records/holding/record-gate.ts')).RecordGate(window, options as GateOptions);
