// The terminal's mode, through termios. Node's raw mode would switch off Ctrl-C, Ctrl-Z and Ctrl-S for the
// whole pipeline, and cannot tell what another program has set.
import { readSync, readvSync } from 'node:fs';
import type { Abi } from './abi.ts';
import { withTerminal } from './controlling-terminal.ts';
import { errorCode } from './errors.ts';

/**
 * Our key mode carries two marks that change nothing for us. Whoever asks for single keys overwrites this
 * VTIME, and bash's `read -s` clears ECHOK.
 */
const MARK_VTIME = 1;

export interface Mode {
  /** The `struct termios`, in hex. */
  saved: string;
  readsLines: boolean;
  echoes: boolean;
  stopsBackgroundOutput: boolean;
  /** It is our key mode, or was made from it by somebody who has not asked for single keys. */
  isMarked: boolean;
}

/** What is safe to switch back on for a process that is reading the terminal. */
export interface PromptNeeds {
  lines: boolean;
  echo: boolean;
  /** A shell draws no screen even when it reads single keys, and then still expects them to be echoed. */
  isShell: boolean;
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
    isMarked: termios[abi.termios.vmin] === 1 && termios[abi.termios.vtime] === MARK_VTIME,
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
    termios.writeInt32LE(
      (termios.readInt32LE(at.lflag) & ~(lflag.ICANON | lflag.ECHO)) | lflag.ECHOK,
      at.lflag,
    );
    termios[at.vmin] = 1;
    termios[at.vtime] = MARK_VTIME;
    libc.setTermios(fd, termios);
    return modeOf(libc.getTermios(fd), libc.abi);
  });
}

/** Undoes as much of our key mode as a prompt needs, provided that the mode is still `current`. */
export function setPromptMode(current: Mode, found: Mode, needs: PromptNeeds): Mode | undefined {
  return withTerminal((libc, fd) => {
    const termios = libc.getTermios(fd);
    if (termios.toString('hex') !== current.saved) return undefined;
    const { termios: at, lflag } = libc.abi;
    const flags = termios.readInt32LE(at.lflag);
    const lines = needs.lines && current.isMarked ? lflag.ICANON : 0;
    const echo = needs.echo && found.echoes && flags & lflag.ECHOK ? lflag.ECHO : 0;
    if ((flags | lines | echo) === flags) return undefined;
    termios.writeInt32LE(flags | lines | echo, at.lflag);
    libc.setTermios(fd, lines && echo ? Buffer.from(found.saved, 'hex') : termios);
    return modeOf(libc.getTermios(fd), libc.abi);
  });
}

/** Linux lets one process read a terminal at a time, and meanwhile refuses even an empty read. */
export function isBeingRead(): boolean {
  const isRefused = withTerminal((_, fd) => {
    try {
      return readvSync(fd, [Buffer.alloc(0)]) < 0;
    } catch (error) {
      return errorCode(error) === 'EAGAIN';
    }
  });
  return isRefused ?? false;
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
