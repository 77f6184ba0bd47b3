// Looks at the terminal, and at the other processes of our job that may want it.
import { now } from '../system/clock.ts';
import { processes } from '../system/processes.ts';
import { type Mode, readMode } from '../system/terminal-mode.ts';
import type { Observation } from './ownership.ts';
import { findOtherProgram, findRelay } from './pagers-and-prompts.ts';

/** Looking at the other processes is the dearest part, so an idle pipe does it less, unless the mode changes. */
const NEIGHBOUR_MILLISECONDS = { busy: 300, idle: 3000 };

type OwnState = Pick<Observation, 'ownMode' | 'reason' | 'hasBytes'>;

export class OwnershipObserver {
  private mode: Mode | null = null;
  private others: Pick<Observation, 'program' | 'relay'> = { program: null, relay: undefined };
  private othersSeenAt = Number.NEGATIVE_INFINITY;

  observe(
    own: OwnState = { ownMode: null, reason: null, hasBytes: true },
    isIdle: boolean = false,
  ): Observation {
    const isForeground = processes.isForeground();
    const mode = isForeground ? readMode() : null;
    const isFresh =
      now() - this.othersSeenAt < NEIGHBOUR_MILLISECONDS[isIdle && !this.others.program ? 'idle' : 'busy'];
    if (isForeground && (!isFresh || mode?.saved !== this.mode?.saved)) {
      const neighbours = processes.neighbours();
      this.others = { program: findOtherProgram(neighbours), relay: findRelay(neighbours) };
      this.othersSeenAt = now();
    }
    this.mode = mode;
    return { ...own, ...this.others, isForeground, mode };
  }
}
