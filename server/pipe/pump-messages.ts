// What a pump is told, and what it tells.

export interface Rate {
  perSecond: number;
  unit: 'bytes' | 'lines';
}

export interface Descriptors {
  input: number;
  output: number;
  /** Descriptors that are non-blocking and ours alone never need the thread pool. */
  inputIs?: 'non-blocking' | 'read-by-range';
  outputIs?: 'non-blocking';
  /** The pipe of the producer's errors, or null to ask instead. No byte overtakes what waits there. */
  errors?: number | null;
  /** The input is closed as soon as the consumer goes, so the producer's next write fails as in a shell. */
  endsWithConsumer?: boolean;
}

export interface PumpPlan extends Descriptors {
  /** `-` is the descriptor `input`. */
  files: string[];
  endsLinesInNul: boolean;
  gateOptions: unknown;
  rateLimit: Rate | null;
  /** Whether anything reads the ring behind the writer. */
  isWatched: boolean;
  /** Set where even a short stream needs libc, which then is loaded at once. */
  needsLibc: boolean;
  /** Each write waits until the consumer has read the one before. */
  isLockstep: boolean;
}

export type PumpRequest =
  /** Once it has passed on what its input holds now, it ends or says `flushed`, though that may stay open. */
  | { type: 'end' | 'flush' }
  /** It ends at once, and leaves what it has not written to somebody else. */
  | { type: 'hand-over' }
  /** The answer to `asks-for-errors`. */
  | { type: 'errors-passed'; upTo: number }
  /** The next part of an input that is read by range. */
  | { type: 'range'; from: number; to: number };

/** `unsent` comes with a hand-over. `wasIdle` says that the consumer had been given all that there was so far. */
export type Outcome =
  | { ended: 'eof'; unsent?: Uint8Array }
  | { ended: 'consumer-closed'; wasIdle?: true }
  | { ended: 'error'; cause: string };

/** Where one of several files starts: after so many bytes, and so many line ends. */
export interface FileStart {
  name: string;
  offset: number;
  lines: number;
}

export type PumpEvent<GateState = object> =
  | { type: 'moved' }
  | { type: 'flushed' }
  /** Without libc it cannot see whether errors wait, and so asks before it writes what it has read. */
  | { type: 'asks-for-errors'; upTo: number }
  /** As for `cat`, that only ends the copying at the next write. */
  | { type: 'consumer-gone' }
  | ({ type: 'file' } & FileStart)
  | { type: 'input-failed'; cause: string }
  | { type: 'libc-failed'; cause: string }
  | { type: 'warning'; text: string }
  /** `state` is null without a gate, and `answers` is how many commands it reflects. */
  | { type: 'gate'; state: GateState | null; answers: number }
  | { type: 'done'; outcome: Outcome };

export type Post = (event: PumpEvent) => void;
