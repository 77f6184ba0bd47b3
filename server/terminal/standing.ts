// What we may do with the terminal just now, given who else is using it.
import { now } from '../clock.ts';
import { platform } from '../platform/platform.ts';
import { findRelay, findRival, type Rival } from './rivals.ts';
import { type Mode, readMode } from './tty-mode.ts';

const NEIGHBOUR_MILLISECONDS = 300;
/** Reading the mode starts a process, so it is rare unless somebody else's mode has to be watched. */
const MODE_MILLISECONDS = { calm: 5000, contested: 500 };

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
  private company = '';
  private neighboursSeenAt = Number.NEGATIVE_INFINITY;
  private modeSeenAt = Number.NEGATIVE_INFINITY;

  get seesPasswordPrompt(): boolean {
    return this.mode?.readsLines === true && !this.mode.echoes;
  }

  /** Makes the next assessment look at everything anew. */
  forget(): void {
    this.neighboursSeenAt = this.modeSeenAt = Number.NEGATIVE_INFINITY;
  }

  /** `ownMode` is the mode that we have set, if any. */
  async assess(ownMode: Mode | null): Promise<Standing> {
    const isForeground = platform.isForeground();
    if (isForeground === null) return { screen: 'ours', keysOff: 'no controlling terminal' };
    if (!isForeground) {
      this.forget();
      return { screen: 'background', keysOff: 'in the background' };
    }
    this.lookAround();
    const { rival, relay } = this;
    if (rival?.wants === 'screen') return { screen: 'lost', keysOff: `${rival.name} has the terminal` };

    const isForeign = (mode: Mode | null): boolean =>
      mode !== null && mode.saved !== ownMode?.saved && !(mode.readsLines && mode.echoes);
    if (now() - this.modeSeenAt > MODE_MILLISECONDS[isForeign(this.mode) ? 'contested' : 'calm']) {
      this.mode = await readMode();
      this.modeSeenAt = now();
    }
    const user = rival?.name ?? relay;
    if (isForeign(this.mode)) {
      const isPrompt = this.mode?.readsLines || relay !== undefined;
      return {
        screen: isPrompt ? 'shared' : 'lost',
        keysOff: `${user ?? 'another program'} has the keyboard`,
      };
    }
    if (rival) return { screen: 'shared', keysOff: `${rival.name} has the keyboard` };
    return { screen: 'ours', keysOff: this.mode ? null : 'stty is not available' };
  }

  private lookAround(): void {
    if (now() - this.neighboursSeenAt < NEIGHBOUR_MILLISECONDS) return;
    const neighbours = platform.neighbours();
    this.neighboursSeenAt = now();
    this.rival = findRival(neighbours);
    this.relay = findRelay(neighbours);
    const company = `${this.rival?.name} ${this.relay}`;
    if (company !== this.company) this.modeSeenAt = Number.NEGATIVE_INFINITY;
    this.company = company;
  }
}
