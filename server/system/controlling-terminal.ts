import { closeSync, constants, openSync } from 'node:fs';
import { attempt } from './errors.ts';
import { type Libc, loadLibc } from './libc.ts';

/**
 * Undefined without a terminal, without libc, or if the call fails. The terminal is not kept open, since
 * that tells the other taps that a process wants the keyboard.
 */
export function withTerminal<T>(use: (libc: Libc, fd: number) => T): T | undefined {
  const fd = attempt(() => openSync('/dev/tty', constants.O_RDWR | constants.O_NONBLOCK));
  if (fd === undefined) return undefined;
  const libc = loadLibc();
  const result = libc ? attempt(() => use(libc, fd)) : undefined;
  closeSync(fd);
  return result;
}
