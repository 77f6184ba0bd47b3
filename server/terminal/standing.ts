// What we may do with the terminal just now, given who else is using it.
import { now } from '../clock.ts';
import { platform } from '../platform/platform.ts';
import { findRelay, findRival, type Rival } from './rivals.ts';
import { type Mode, readMode } from './tty-mode.ts';

/** Looking at the other processes is the dearest part, so an idle pipe does it less, unless the mode changes. */
const NEIGHBOUR_MILLISECONDS = { busy: 300, idle: 3000 };

export interface Standing {
  /** `lost` means that another program has the screen, and not even our panel may be erased. */
  screen: 'ours' | 'shared' | 'background' | 'lost';
  /** Why the keyboard is not free, or null. */
  keysOff: string | null;
}

export class Lookout {
  mode: Mode | null = null;
  private rival: Rival | null = null;
  private relay: string | undefined;
  private neighboursSeenAt = Number.NEGATIVE_INFINITY;

  /** Makes the next assessment look at everything anew. */
  forget(): void {
    this.neighboursSeenAt = Number.NEGATIVE_INFINITY;
  }

  /** `ownMode` is the mode that we have set, if any. */
  assess(ownMode: Mode | null, isIdle: boolean = false): Standing {
    const isForeground = platform.isForeground();
    if (isForeground === null) return { screen: 'ours', keysOff: 'no controlling terminal' };
    if (!isForeground) {
      this.forget();
      return { screen: 'background', keysOff: 'in the background' };
    }
    const mode = readMode();
    if (mode?.saved !== this.mode?.saved) this.forget();
    this.mode = mode;
    this.lookAround(NEIGHBOUR_MILLISECONDS[isIdle && !this.rival ? 'idle' : 'busy']);
    const { rival, relay } = this;
    if (rival?.wants === 'screen') return { screen: 'lost', keysOff: `${rival.name} has the terminal` };

    const user = rival?.name ?? relay;
    if (mode && mode.saved !== ownMode?.saved && !(mode.readsLines && mode.echoes)) {
      const isPrompt = mode.readsLines || relay !== undefined;
      return {
        screen: isPrompt ? 'shared' : 'lost',
        keysOff: `${user ?? 'another program'} has the keyboard`,
      };
    }
    if (rival) return { screen: 'shared', keysOff: `${rival.name} has the keyboard` };
    return { screen: 'ours', keysOff: mode ? null : 'the native module is not available' };
  }

  private lookAround(milliseconds: number): void {
    if (now() - this.neighboursSeenAt < milliseconds) return;
    const neighbours = platform.neighbours();
    this.neighboursSeenAt = now();
    this.rival = findRival(neighbours);
    this.relay = findRelay(neighbours);
  }
}
