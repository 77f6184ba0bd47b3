// Who owns the terminal's screen and keys, as a pure function of what was observed.
import { isPasswordMode, type Mode, type PromptNeeds } from '../system/terminal-mode.ts';
import type { OtherProgram } from './pagers-and-prompts.ts';

export interface Observation {
  /** Null without a controlling terminal. */
  isForeground: boolean | null;
  /** The mode in force, null if it cannot be read, and whether it is of our making. */
  mode: Mode | null;
  isOwnMode: boolean;
  /** Another process of our job that wants the terminal, and one such as ssh that only passes keys on. */
  program: OtherProgram | null;
  relay: string | undefined;
  /** What a process that is reading the terminal right now needs of its mode. */
  prompt: PromptNeeds | null;
  /** What keeps this tap off the keyboard, whoever else is there. */
  reason: keyof typeof OWN_REASONS | null;
  hasBytes: boolean;
}

export interface Ownership {
  /** Beside a prompt it is `shared`. Once it is `taken`, not even our panel may be erased. */
  screen: 'ours' | 'shared' | 'background' | 'taken';
  /** Why the keyboard is not ours, or null. */
  keysOff: string | null;
}

const OWN_REASONS = {
  option: '--no-keys',
  input: 'the terminal is the input',
  peer: 'another tap leaves the keyboard alone',
  typeAhead: 'typed text is waiting for the shell',
};

function amongOthers({
  isForeground,
  mode,
  isOwnMode,
  program,
  relay,
  prompt,
  hasBytes,
}: Observation): Ownership {
  if (isForeground === null) return { screen: 'ours', keysOff: 'no controlling terminal' };
  if (!isForeground) return { screen: 'background', keysOff: 'in the background' };
  if (program?.wants === 'screen') return { screen: 'taken', keysOff: `${program.name} has the terminal` };
  const keysOff = `${program?.name ?? relay ?? 'another program'} has the keyboard`;
  // A program that reads single keys draws a screen of its own, unless it passes them on or is a shell.
  if (mode && !mode.readsLines && !isOwnMode)
    return { screen: relay || prompt?.isShell || mode.isMarked ? 'shared' : 'taken', keysOff };
  if (program || (isPasswordMode(mode) && !isOwnMode)) return { screen: 'shared', keysOff };
  if (!mode) return { screen: 'ours', keysOff: 'the native module is not available' };
  return { screen: 'ours', keysOff: hasBytes ? null : 'until the first byte, in case of a password prompt' };
}

export function ownershipOf(seen: Observation): Ownership {
  const ownership = amongOthers(seen);
  return seen.reason ? { ...ownership, keysOff: OWN_REASONS[seen.reason] } : ownership;
}
