import type { FormatChoice } from '../../shared/formats/dialect.ts';
import type { OpenGate } from '../pipe/gate.ts';

/** Most runs never hold, and so never load it. */
export const openGate: OpenGate = async (window, format) =>
  new (await import('../records/record-gate.ts')).RecordGate(window, format as FormatChoice);
