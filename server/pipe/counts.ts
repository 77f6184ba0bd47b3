// Reads the tallies from another thread, without ever making the pump wait.
import type { LengthCounts, LineBytes } from '../../shared/histogram.ts';
import {
  BIN_COUNT,
  EXACT_BINS,
  TALLY_BINS,
  TALLY_BYTES,
  TALLY_ENDED_LINES,
  TALLY_LONG_MAX,
  TALLY_LONG_MIN,
  TALLY_OPEN_LENGTH,
  TALLY_SIZE,
} from '../kernel/layout.ts';
import { CR_TALLY, LF_TALLY, type Ring, Word } from './ring.ts';
import { lengthOf } from './tally-plain.ts';

/** A pump that died while counting would otherwise keep the reader trying for ever. */
const MAX_TRIES = 20000;

export interface Counts {
  bytes: number;
  /** Includes a last line that has no end yet. */
  lines: number;
  endedLines: number;
  /** The length of that last line, or 0. */
  openLength: number;
  endsInCr: boolean;
}

export interface Lengths {
  lineBytes: LineBytes;
  counts: LengthCounts;
}

const copy = Buffer.alloc(TALLY_SIZE);

function copyTally(ring: Ring, size: number): Counts {
  const endedLines = (tally: number): number => ring.bytes.readDoubleLE(tally + TALLY_ENDED_LINES);
  let endsInCr = false;
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const version = ring.get(Word.TallyVersion);
    endsInCr = endedLines(LF_TALLY) === 0 && endedLines(CR_TALLY) > 0;
    const tally = endsInCr ? CR_TALLY : LF_TALLY;
    copy.fill(ring.bytes.subarray(tally, tally + size), 0, size);
    if (version % 2 === 0 && version === ring.get(Word.TallyVersion)) break;
    Atomics.wait(ring.words, Word.TallyVersion, version, 0.02);
  }
  const ended = copy.readDoubleLE(TALLY_ENDED_LINES);
  const openLength = copy.readDoubleLE(TALLY_OPEN_LENGTH);
  const lines = ended + Math.sign(openLength);
  return { bytes: copy.readDoubleLE(TALLY_BYTES), lines, endedLines: ended, openLength, endsInCr };
}

export function readCounts(ring: Ring): Counts {
  return copyTally(ring, TALLY_BINS);
}

export function readLengths(ring: Ring): Counts & Lengths {
  const totals = copyTally(ring, TALLY_SIZE);
  const halves = new Uint32Array(copy.buffer, copy.byteOffset + TALLY_BINS, BIN_COUNT * 2);
  const counts: LengthCounts = [];
  let counted = 0;
  for (let bin = 1; bin < BIN_COUNT && counted < totals.endedLines; bin++) {
    const count = (halves[bin * 2] ?? 0) + (halves[bin * 2 + 1] ?? 0) * 2 ** 32;
    counted += count;
    if (count > 0) counts.push([lengthOf(bin), count]);
  }
  const seen = [
    ...counts.map(([length]) => length).filter((length) => length < EXACT_BINS),
    copy.readDoubleLE(TALLY_LONG_MIN),
    copy.readDoubleLE(TALLY_LONG_MAX),
    totals.openLength,
  ].filter((length) => length > 0);
  if (totals.openLength > 0) counts.push([totals.openLength, 1]);
  const lineBytes =
    totals.lines === 0
      ? { min: 0, max: 0, mean: 0 }
      : { min: Math.min(...seen), max: Math.max(...seen), mean: totals.bytes / totals.lines };
  return { ...totals, lineBytes, counts };
}
