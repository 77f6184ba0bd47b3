// A command's output as a share of its input. What is still on its way is neither kept nor dropped.
import { wasCutShort } from '../frame/commands.ts';
import type { Status } from '../status.ts';

/** What a command and the pipe after it may hold: little while it waits for input, more while it is backed up. */
const UNSEEN_BYTES = { drained: 8192, backedUp: 196_608 };
/** The share is left out while the unseen bytes could move it by more than this. */
const MOST_DOUBT = 0.03;

export function keptShare(input: Status, output: Status, key: 'lines' | 'bytes'): number | null {
  if (!input[key] || wasCutShort(output)) return null;
  if (!output.command)
    return [input, output].some(({ ended }) => ended && ended !== 'eof') ? null : output[key] / input[key];
  if (output.ended) {
    const { bytes = input.bytes, lines = input.lines } = input.consumer ?? {};
    // One that stopped early has not dropped what it never looked at.
    return wasCutShort(input) || bytes < input.bytes || !output.command.exit
      ? null
      : output[key] / { bytes, lines }[key];
  }
  const [unread, buffered] = [input.inTransit?.unread ?? null, output.inTransit?.buffered ?? 0];
  const taken = input.bytes - (unread ?? 0);
  const unseen = UNSEEN_BYTES[unread === 0 && buffered === 0 ? 'drained' : 'backedUp'];
  if (unseen > MOST_DOUBT * taken) return null;
  const given = output.bytes > 0 ? (output[key] * (output.bytes + buffered)) / output.bytes : 0;
  return given / ((input[key] * taken) / input.bytes);
}
