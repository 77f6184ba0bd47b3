// The one place where the process ends.
import { sleep } from './clock.ts';
import { attempt } from './errors.ts';
import { release, stderr } from './stdio.ts';

export const STATUS = { ok: 0, failed: 1, usage: 2, malformed: 3 };

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

export type Exit = number | NodeJS.Signals;

/** A signal must end us even while the terminal is frozen. A busy machine can take a second to write. */
const LAST_WORDS_MILLISECONDS = 1500;

export function dieBy(signal: NodeJS.Signals): void {
  // Removing the last listener brings back the default action, without Node's own reset of the terminal.
  process.on(signal, () => {}).removeAllListeners(signal);
  process.kill(process.pid, signal);
}

export async function exit(how: Exit): Promise<void> {
  if (typeof how !== 'number') {
    await Promise.race([stderr.drained(), sleep(LAST_WORDS_MILLISECONDS)]);
    return dieBy(how);
  }
  for (const signal of SIGNALS) process.on(signal, () => dieBy(signal));
  await stderr.drained();
  // Node would put back the terminal mode that it saw at start-up, under the feet of a pager.
  for (const fd of [0, 1, 2]) attempt(() => release(fd));
  process.exit(how);
}
