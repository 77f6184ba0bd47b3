import type { FormatChoice } from '../../shared/formats/dialect.ts';
import type { LoadGate } from '../pipe/gate.ts';

/** Most runs never hold, and so never load it. */
export const loadGate: LoadGate = async (window, format) =>
  new (await import('../records/record-gate.ts')).RecordGate(window, format as FormatChoice);
