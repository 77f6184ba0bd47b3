// What taps say to each other: who they are, statistics, samples and commands. Never the data.
import type { Fields } from '../../shared/formats/fields.ts';
import type { Command, Status } from '../../shared/status.ts';
import type { Snapshot } from '../tap/stage.ts';
import type { KeyboardState } from '../terminal/keyboard.ts';

/** Part of every socket's name, so that taps which could not understand each other never meet. */
export const MESH_VERSION = 2;
export const MAX_TAPS = 32;

/** Where a tap sits among the pipes. */
export interface Place {
  input: string | null;
  output: string | null;
  /** The pipes that lead to it and from it, its own included. */
  upstream: string[];
  downstream: string[];
  /** The processes that its shell started together with it. */
  pipeline: number[];
  /** Its shell job, where some pipes could not be followed. */
  job: number | null;
  feeds: string | null;
}

/** What a drawing tap has changed, so that the next one can undo it if this one is killed. */
export interface Footprint {
  screen: 'compact' | 'fullscreen' | null;
  keyboard: KeyboardState | null;
}

export interface Member {
  pid: number;
  startedAt: number;
  group: string | null;
  place: Place;
  /** Taps with the same seat share a terminal and a job, and only one of them draws. */
  seat: string | null;
  wishes: { screen: boolean; fullscreen: boolean; keys: boolean };
  isDrawer: boolean;
  footprint: Footprint;
  /** The view was closed for good: by its user, or with its last frame. */
  hasClosedView: boolean;
  hasToldSummary: boolean;
  isAttended: boolean;
  expectsOwner: boolean;
}

/** `history` holds the records since the last details, or all of them after `isReset`. */
export type Details = Omit<Snapshot, 'status' | 'epoch'> & { isReset: boolean; fields: Fields | null };

export type Note =
  | { type: 'member'; member: Member }
  | { type: 'status'; status: Status; details?: Details }
  | { type: 'follow'; wantsFields: boolean }
  | { type: 'search'; patterns: string[] }
  | { type: 'command'; command: Command }
  | { type: 'quit' | 'alive' };
