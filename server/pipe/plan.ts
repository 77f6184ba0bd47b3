// What a pump is told, and what it tells.

import type { Dialect, FormatChoice } from '../../shared/formats/dialect.ts';
import type { Flow, Sample } from '../../shared/status.ts';

export interface Rate {
  perSecond: number;
  unit: 'bytes' | 'lines';
}

export interface PumpPlan {
  /** `-` is the descriptor `input`. */
  files: string[];
  input: number;
  output: number;
  format: FormatChoice;
  rateLimit: Rate | null;
  /** Whether anything reads the ring behind the writer. */
  watched: boolean;
}

export type Outcome = { ended: 'eof' | 'consumer-closed' } | { ended: 'error'; cause: string };

export type PumpEvent =
  | { type: 'moved' }
  | { type: 'input-failed'; cause: string }
  | { type: 'libc-failed'; cause: string }
  | { type: 'warning'; text: string }
  /** `answers` is how many commands this state reflects. */
  | { type: 'flow'; flow: Flow; waiting: Sample[]; dialect: Dialect | null; answers: number }
  | { type: 'done'; outcome: Outcome };

export type Post = (event: PumpEvent) => void;
