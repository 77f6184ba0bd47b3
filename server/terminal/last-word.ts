// Waits for the right moment to leave the final frame and the summary on a terminal that others use too.
import { now, sleep } from '../clock.ts';
import { chainFrom } from '../platform/pipeline.ts';
import { platform } from '../platform/platform.ts';
import { findRival, isTerminalPath } from './rivals.ts';

/** How long the stages after us get to finish printing, so that our last lines are the last. */
const STRAGGLER_MILLISECONDS = 1000;
const LONGEST_PAUSE = 100;

export interface Patience {
  /** The pipe that was our standard output. */
  output: string | null;
  stop: Promise<unknown>;
  waitsForStragglers: boolean;
  /** Set if a mode of ours has to be undone after a prompt has finished with it. */
  outwaitsPrompts: boolean;
}

/** False if something else has the screen, or a write would stop the job, and so nothing should be printed. */
export async function awaitLastWord({
  output,
  stop,
  waitsForStragglers,
  outwaitsPrompts,
}: Patience): Promise<boolean> {
  const deadline = now() + STRAGGLER_MILLISECONDS;
  let isStopped = false;
  void stop.then(() => {
    isStopped = true;
  });
  for (let pause = 2; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
    if (platform.isForeground() === false)
      return !(await (await import('./tty-mode.ts')).readMode())?.stopsBackgroundOutput;
    const neighbours = platform.neighbours();
    const rival = findRival(neighbours.filter(({ isAncestor }) => !isAncestor));
    // A wrapper that keeps our output open until we exit would wait for us while we wait for its reader.
    const mayWait =
      !isStopped &&
      !neighbours.some(
        ({ isAncestor, files }) => isAncestor && (files === null || files.includes(output ?? '')),
      );
    if (!mayWait) return rival?.wants !== 'screen';
    const hasStragglers = chainFrom(output, 'down', neighbours).processes.some(({ files }) =>
      isTerminalPath(files?.[1]),
    );
    const isTaken = rival !== null && (rival.wants === 'screen' || outwaitsPrompts);
    if (!isTaken && !(waitsForStragglers && hasStragglers && now() < deadline)) return true;
    await Promise.race([sleep(pause), stop]);
  }
}
