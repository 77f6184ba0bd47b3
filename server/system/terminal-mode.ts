// The terminal's mode, through termios. Node's raw mode would switch off Ctrl-C, Ctrl-Z and Ctrl-S for the
// whole pipeline, and cannot tell what another program has set.
import { readSync } from 'node:fs';
import type { Abi } from './abi.ts';
import { withTerminal } from './controlling-terminal.ts';

export interface Mode {
  /** The `struct termios`, in hex. */
  saved: string;
  readsLines: boolean;
  echoes: boolean;
  stopsBackgroundOutput: boolean;
}

/** All that it takes to give the keyboard back. */
export interface KeyboardState {
  found: Mode;
  own: Mode;
  /** How many questions the terminal has yet to answer. */
  unanswered: number;
}

function modeOf(termios: Buffer, abi: Abi): Mode {
  const flags = termios.readUInt32LE(abi.termios.lflag);
  return {
    saved: termios.toString('hex'),
    readsLines: (flags & abi.lflag.ICANON) !== 0,
    echoes: (flags & abi.lflag.ECHO) !== 0,
    stopsBackgroundOutput: (flags & abi.lflag.TOSTOP) !== 0,
  };
}

export function isPasswordMode(mode: Mode | null): boolean {
  return mode?.readsLines === true && !mode.echoes;
}

/** Null without a terminal, or without libc. */
export function readMode(): Mode | null {
  return withTerminal((libc, fd) => modeOf(libc.getTermios(fd), libc.abi)) ?? null;
}

/** Single keys, unechoed, provided that the mode is still `found` and no whole line is waiting to be read. */
export function setKeyMode(found: Mode): Mode | 'typed-ahead' | undefined {
  return withTerminal((libc, fd) => {
    if (libc.unread(fd) > 0) return 'typed-ahead';
    const termios = libc.getTermios(fd);
    if (termios.toString('hex') !== found.saved) return undefined;
    const { termios: at, lflag } = libc.abi;
    termios.writeInt32LE(termios.readInt32LE(at.lflag) & ~(lflag.ICANON | lflag.ECHO), at.lflag);
    termios[at.vmin] = 1;
    termios[at.vtime] = 0;
    libc.setTermios(fd, termios);
    return modeOf(libc.getTermios(fd), libc.abi);
  });
}

/** Leaves alone a mode that somebody else has set since. */
export function restoreMode(ours: Mode, found: Mode): void {
  withTerminal((libc, fd) => {
    if (libc.getTermios(fd).toString('hex') === ours.saved)
      libc.setTermios(fd, Buffer.from(found.saved, 'hex'));
  });
}

/** What has been typed or answered, and not yet read. */
export function readUnread(): string {
  const read = withTerminal((libc, fd) => {
    const bytes = Buffer.alloc(libc.unread(fd));
    return bytes.length > 0 ? bytes.toString('utf8', 0, readSync(fd, bytes)) : '';
  });
  return read ?? '';
}
