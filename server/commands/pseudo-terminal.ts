// A terminal of our own, for a command whose output is the real one: it keeps its line buffering, colours
// and columns, and a tap reads the other side.
import { constants, openSync, writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { ICRNL, OPOST } from '../system/abi.ts';
import { withTerminal } from '../system/controlling-terminal.ts';
import { attempt } from '../system/errors.ts';
import type { Libc } from '../system/libc.ts';
import { processes } from '../system/processes.ts';

/** Nothing tells when a program sets a mode. */
const MODE_MILLISECONDS = 100;

export class PseudoTerminal {
  readonly master = openSync('/dev/ptmx', constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  readonly slave: number;
  readonly path: string;
  /** The offset of `c_oflag`, which follows `c_iflag`, in `struct termios`. */
  private readonly oflag: number;
  private readonly first: Buffer;
  private last: Buffer;
  /** The real terminal's mode, while it has the one that the command has set here. */
  private found: Buffer | undefined;
  private keys: ReadStream | undefined;
  private readonly timer = setInterval(() => attempt(() => this.followMode()), MODE_MILLISECONDS);

  /** `real` is a descriptor of the real terminal. */
  constructor(
    private readonly libc: Libc,
    private readonly real: number,
  ) {
    this.path = libc.unlockTerminal(this.master);
    this.slave = openSync(this.path, constants.O_RDWR | constants.O_NOCTTY);
    this.oflag = libc.abi.termios.lflag / 3;
    const mode = libc.getTermios(this.slave);
    // The real terminal turns LF into CR LF, so this one must not.
    mode.writeInt32LE(mode.readInt32LE(this.oflag) & ~OPOST, this.oflag);
    libc.setTermios(this.slave, mode);
    this.first = this.last = libc.getTermios(this.master);
    this.resize();
    process.on('SIGWINCH', this.resize);
  }

  /** To be called before the master is closed, or before anything else can get its number. */
  stop(): void {
    clearInterval(this.timer);
    process.off('SIGWINCH', this.resize);
    this.giveBack();
  }

  private readonly resize = (): void => attempt(() => this.libc.copyWindowSize(this.real, this.master));

  /** A program that draws a screen sets the mode on its output, and expects it of the keyboard. */
  private followMode(): void {
    const mode = this.libc.getTermios(this.master);
    if (mode.equals(this.last) || !processes.isForeground()) return;
    this.last = Buffer.from(mode);
    if (mode.equals(this.first)) {
      this.giveBack();
      return;
    }
    withTerminal((libc, fd) => {
      this.found ??= libc.getTermios(fd);
      // One that wants CR as it is typed also moves the cursor by itself.
      if (mode.readInt32LE(0) & ICRNL) mode.writeInt32LE(this.found.readInt32LE(this.oflag), this.oflag);
      libc.setTermios(fd, mode);
    });
    // less reads its keys from the terminal that its standard error is on.
    const readsHere = processes.neighbours().some(({ files }) => files?.includes(this.path, 3));
    if (readsHere)
      this.keys ??= new ReadStream(openSync('/dev/tty', 'r'))
        .on('data', (bytes: Buffer) => attempt(() => writeSync(this.master, bytes)))
        .on('error', () => {});
  }

  private giveBack(): void {
    const { found } = this;
    this.keys?.destroy();
    if (found) withTerminal((libc, fd) => libc.setTermios(fd, found));
    this.keys = this.found = undefined;
  }
}
