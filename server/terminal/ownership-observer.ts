// Looks at the terminal, and at the other processes of our job that may want it.
import { now } from '../system/clock.ts';
import { processes } from '../system/processes.ts';
import { isBeingRead, type Mode, readMode } from '../system/terminal-mode.ts';
import type { Observation } from './ownership.ts';
import { findOtherProgram, findRelay } from './pagers-and-prompts.ts';
import { needsOf } from './prompt-needs.ts';

/** Looking at the other processes is the dearest part, so an idle pipe does it less, unless the mode changes. */
const NEIGHBOUR_MILLISECONDS = { busy: 300, idle: 3000 };

/** One prompt often follows another, so the keyboard stays with a reader this long after it was last seen. */
const NEXT_PROMPT_MILLISECONDS = 1000;

const NO_NEEDS = { lines: false, echo: false, isShell: false };

type OwnState = Pick<Observation, 'reason' | 'hasBytes'> & { hasSet(mode: Mode): boolean };

export class OwnershipObserver {
  /** Nobody wants the keyboard, but it is left alone in case another prompt follows. */
  isAfterPrompt = false;
  private mode: Mode | null = null;
  private others: Pick<Observation, 'program' | 'relay' | 'prompt'> = {
    program: null,
    relay: undefined,
    prompt: null,
  };
  private lastReader: { program: Observation['program']; seenAt: number } | undefined;
  private othersSeenAt = Number.NEGATIVE_INFINITY;

  /** A cheap look for a prompt that is still without its echo. If there may be one, the next look is thorough. */
  suspectsPrompt(): boolean {
    const mode = processes.isForeground() ? readMode() : null;
    if (!mode || mode.echoes || (mode.saved === this.mode?.saved && !isBeingRead())) return false;
    this.forget();
    return true;
  }

  forget(): void {
    this.othersSeenAt = Number.NEGATIVE_INFINITY;
  }

  observe(
    { hasSet, ...own }: OwnState = { hasSet: () => false, reason: null, hasBytes: true },
    isIdle: boolean = false,
  ): Observation {
    const isForeground = processes.isForeground();
    const mode = isForeground ? readMode() : null;
    const isFresh =
      now() - this.othersSeenAt < NEIGHBOUR_MILLISECONDS[isIdle && !this.others.program ? 'idle' : 'busy'];
    if (isForeground && (!isFresh || mode?.saved !== this.mode?.saved || this.others.prompt || isBeingRead()))
      this.lookAtOthers(mode);
    this.mode = mode;
    return { ...own, ...this.others, isForeground, mode, isOwnMode: mode !== null && hasSet(mode) };
  }

  private lookAtOthers(mode: Mode | null): void {
    const neighbours = processes.neighbours();
    const program = findOtherProgram(neighbours);
    const reader = program?.wants === 'keys' && neighbours.find(({ isReadingTerminal }) => isReadingTerminal);
    this.othersSeenAt = now();
    if (reader) this.lastReader = { program, seenAt: now() };
    const recent =
      this.lastReader && now() - this.lastReader.seenAt < NEXT_PROMPT_MILLISECONDS
        ? this.lastReader.program
        : null;
    this.isAfterPrompt = !program && recent !== null;
    const lacksNothing = mode?.echoes && mode.readsLines;
    const prompt = reader ? (lacksNothing ? NO_NEEDS : needsOf(reader, neighbours)) : null;
    this.others = { program: program ?? recent, relay: findRelay(neighbours), prompt };
  }
}
