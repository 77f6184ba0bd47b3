// What differs between systems. Linux answers from /proc; elsewhere `ps` tells a part of it.
import { existsSync } from 'node:fs';
import { linux } from './linux.ts';
import { portable } from './portable.ts';

/** Another process in our process group: a stage of the pipeline, or a shell above it. */
export interface Neighbour {
  pid: number;
  parent: number;
  name: string;
  isAncestor: boolean;
  /** What its first ten descriptors are open on; null if we may not know. */
  files: (string | undefined)[] | null;
  isReadingTerminal: boolean;
}

export interface Platform {
  /** Null without a controlling terminal. */
  isForeground(): boolean | null;
  /** Our process group. */
  group(): number;
  neighbours(): Neighbour[];
  /** What every descriptor of a process is open on, in the order of their numbers; null if we may not know. */
  filesOf(pid: number): Neighbour['files'];
  /** A process's arguments; none if they cannot be read. */
  commandOf(pid: number): string[];
}

export const platform: Platform = existsSync('/proc/self/fdinfo') ? linux : portable;
