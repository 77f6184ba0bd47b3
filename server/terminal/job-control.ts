import { sleep } from '../system/clock.ts';
import { isIgnored } from '../system/signals.ts';
import { stderr } from '../system/stdio.ts';

/** A frozen terminal must not keep the job from stopping. */
const DRAIN_MILLISECONDS = 500;

/** On Ctrl-Z, `tidy` gives the terminal back and then calls `stop`. `resumed` runs after `fg` or `bg`. */
export function onSuspend(tidy: (stop: () => Promise<void>) => unknown, resumed: () => void): void {
  let isWanted = false;
  const stop = async (): Promise<void> => {
    await Promise.race([stderr.drained(), sleep(DRAIN_MILLISECONDS)]);
    // The job may have been continued while we were tidying up.
    if (!isWanted) return;
    isWanted = false;
    process.off('SIGTSTP', suspend);
    process.kill(process.pid, 'SIGTSTP');
    process.on('SIGTSTP', suspend);
  };
  const suspend = (): void => {
    isWanted = true;
    tidy(stop);
  };
  if (!isIgnored('SIGTSTP')) process.on('SIGTSTP', suspend);
  process.on('SIGCONT', () => {
    isWanted = false;
    resumed();
  });
}
