// The CPU time of a command that still runs, with that of the processes it started.
import { now } from '../system/clock.ts';
import type { Neighbour } from '../system/neighbour.ts';
import { withDescendants } from '../system/pipeline.ts';
import { processes } from '../system/processes.ts';

const FRESH_MILLISECONDS = 1000;

let seen: { at: number; neighbours: Neighbour[] } = { at: Number.NEGATIVE_INFINITY, neighbours: [] };

/** Null where the system does not tell, and for a process that is younger than the last look. */
export function cpuSecondsOf(pid: number): number | null {
  if (now() - seen.at > FRESH_MILLISECONDS) seen = { at: now(), neighbours: processes.neighbours() };
  const parts = withDescendants([pid], seen.neighbours).flatMap(({ cpuSeconds }) => cpuSeconds ?? []);
  return parts.length > 0 ? parts.reduce((sum, part) => sum + part) : null;
}
