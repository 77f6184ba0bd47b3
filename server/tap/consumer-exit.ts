// What is known of a tap's consumer once it has gone, and the records that it read last.
import type { Dialect } from '../../shared/formats/dialect.ts';
import { hasFailed } from '../../shared/frame/commands.ts';
import type { ConsumerExit, Sample } from '../../shared/status.ts';
import { linesIn } from '../records/line-numbers.ts';
import { lastRecords } from '../records/post-mortem.ts';
import type { Tap } from './tap.ts';

export interface PostMortem {
  exit: ConsumerExit;
  /** Null for a consumer that was meant to stop early. */
  records: Sample[] | null;
}

/** `stopsEarly` says that something like `head` comes later. A command's own exit status says more. */
export function examineConsumer(tap: Tap, dialect: Dialect, stopsEarly: boolean): PostMortem | null {
  const { consumed, reader, settings } = tap;
  const lines = consumed && linesIn(tap.pipe.window, consumed.bytes, dialect);
  if (!consumed || lines === null) return null;
  const isExact = tap.isLockstep && consumed.wasEarly;
  const isShown =
    reader !== undefined ||
    settings.display !== 'none' ||
    settings.web !== null ||
    settings.group !== null ||
    settings.save !== null;
  const isSuspect = reader ? hasFailed(reader.state()) : !stopsEarly;
  const isWanted = isExact ? isSuspect || !reader : isSuspect && (isShown || tap.isLockstep);
  const { window } = tap.pipe;
  const records = isWanted
    ? lastRecords(window, dialect, consumed.bytes, { isExact, isWhole: window.hasInputEnded })
    : null;
  const unusual = records?.filter((record) => record.unusual).length ?? null;
  const recordLine = isExact ? (records?.at(-1)?.line ?? lines) : null;
  return { exit: { bytes: consumed.bytes, lines, recordLine, unusual }, records };
}
