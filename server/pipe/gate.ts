// A gate keeps bytes back, as for a hold or a breakpoint. The pipe only asks it how far it may write, and
// carries its commands and its state between threads without looking into them.
import type { StreamWindow } from './stream-window.ts';

export interface Gate {
  /** Once it is, the pipe drops it. */
  readonly isOpen: boolean;
  /** It keeps bytes back because it was asked to, not because it needs more of them. */
  readonly isHeld: boolean;
  /** How many bytes it needs in the buffer before it can decide, however small `-b` is. */
  readonly needsBuffered: number;
  obey(command: unknown): Promise<void>;
  /** The offset up to which bytes may go. */
  barrier(hasEnded: boolean): number;
  /** Its state, if that has changed since it was last asked. `isStopped` says that no byte may go now. */
  news(isStopped: boolean): object | null;
}

/** Called on the pump's thread by the first command, with the plan's `gateOptions`. */
export type LoadGate = (window: StreamWindow, options: unknown) => Promise<Gate>;
