// The terminal's mode, through stty. Node's raw mode would switch off Ctrl-C, Ctrl-Z and Ctrl-S for the
// whole pipeline, and cannot tell what another program has set.
import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { attempt } from '../errors.ts';

export interface Mode {
  /** As `stty -g` prints it. */
  saved: string;
  readsLines: boolean;
  echoes: boolean;
  stopsBackgroundOutput: boolean;
}

const ECHO = 0x8;
const GNU_FLAGS = { icanon: 0x2, tostop: 0x100 };
const BSD_FLAGS = { icanon: 0x100, tostop: 0x400000 };

export function parseMode(saved: string): Mode | null {
  const bsd = /:lflag=([\da-f]+)/.exec(saved)?.[1];
  const flags = Number.parseInt(bsd ?? saved.split(':')[3] ?? '', 16);
  if (Number.isNaN(flags)) return null;
  const { icanon, tostop } = bsd ? BSD_FLAGS : GNU_FLAGS;
  return {
    saved,
    readsLines: (flags & icanon) !== 0,
    echoes: (flags & ECHO) !== 0,
    stopsBackgroundOutput: (flags & tostop) !== 0,
  };
}

/** Runs in a session of its own, where neither a second Ctrl-C nor job control can catch it half-way. */
function onTerminal(script: string, ...args: string[]): Promise<string> {
  return new Promise((resolve) => {
    const fd = attempt(() => openSync('/dev/tty', 'r+'));
    if (fd === undefined) return resolve('');
    const child = spawn('/bin/sh', ['-c', script, 'sh', ...args], {
      stdio: [fd, 'pipe', 'ignore'],
      detached: true,
      env: { PATH: '/usr/bin:/bin:/usr/local/bin:/run/current-system/sw/bin' },
    });
    closeSync(fd);
    let output = '';
    child.stdout?.on('data', (data) => {
      output += data;
    });
    child.on('error', () => resolve('')).on('close', () => resolve(output.trim()));
  });
}

export async function readMode(): Promise<Mode | null> {
  return parseMode(await onTerminal('stty -g'));
}

/** Single keys, unechoed, provided that the mode is still `found` and no whole line is waiting to be read. */
export async function setKeyMode(found: Mode): Promise<Mode | 'typed-ahead' | null> {
  const script = `if bash -c 'read -t 0'; then echo typed-ahead; exit; fi
    [ "$(stty -g)" = "$1" ] && stty -icanon -echo min 1 time 0 && stty -g`;
  const answer = await onTerminal(script, found.saved);
  return answer === 'typed-ahead' ? answer : parseMode(answer);
}

/** Leaves alone a mode that somebody else has set since. */
export async function restoreMode(ours: Mode, found: Mode): Promise<void> {
  await onTerminal('[ "$(stty -g)" = "$1" ] && stty "$2"', ours.saved, found.saved);
}
