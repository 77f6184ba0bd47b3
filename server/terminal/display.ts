// What a run asks of the view on standard error, be it the panel or the line of `--plain`.
import type { Mode } from '../system/terminal-mode.ts';

/** What a view still has to do on the terminal once its user has finished. */
export interface Pending {
  hasFinalFrame: boolean;
  /** A mode of ours, which can only be undone once a prompt has finished with it. */
  ownMode: Mode | null;
}

/** Unless `isLast`, another tap on this terminal carries the view on. */
export interface Display {
  start(): void;
  /** Settles once the user has left fullscreen, or at once unless `mayWait`. */
  awaitUser(how: { isLast: boolean; mayWait: boolean; stop: Promise<unknown> }): Promise<Pending | undefined>;
  /** Takes the view down, and resolves to whether it left a final frame. With `keepsKeys`, `q` still quits. */
  end(how: { isLast: boolean; mayPrint: boolean; keepsKeys: boolean }): Promise<boolean>;
  /** Gives back whatever it still holds. */
  close(): Promise<void>;
}
