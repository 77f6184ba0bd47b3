// What a pump is told, and what it tells.

export interface Rate {
  perSecond: number;
  unit: 'bytes' | 'lines';
}

export interface PumpPlan {
  /** `-` is the descriptor `input`. */
  files: string[];
  input: number;
  output: number;
  endsLinesInNul: boolean;
  gateOptions: unknown;
  rateLimit: Rate | null;
  /** Whether anything reads the ring behind the writer. */
  isWatched: boolean;
  /** Set where even a short stream needs libc, which then is loaded at once. */
  needsLibc: boolean;
  /** Each write waits until the consumer has read the one before. */
  isLockstep: boolean;
  /** The input is closed as soon as the consumer goes, so the producer's next write fails as in a shell. */
  endsWithConsumer?: boolean;
}

/** `wasIdle` says that the consumer had been given all that there was so far. */
export type Outcome =
  { ended: 'eof' } | { ended: 'consumer-closed'; wasIdle?: true } | { ended: 'error'; cause: string };

/** Where one of several files starts: after so many bytes, and so many line ends. */
export interface FileStart {
  name: string;
  offset: number;
  lines: number;
}

export type PumpEvent<GateState = object> =
  | { type: 'moved' }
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
