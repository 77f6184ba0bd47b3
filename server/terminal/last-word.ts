// Waits for the right moment to leave the final frame and the summary on a terminal that others use too.
import { now, sleep } from '../clock.ts';
import { chainFrom, ownPipeline, type Pipes, withDescendants } from '../platform/pipeline.ts';
import { platform } from '../platform/platform.ts';
import { findRival, isTerminalPath } from './rivals.ts';
import { isPasswordMode, type Mode, readMode } from './tty-mode.ts';

/** How long the stages after us get to finish printing, so that our last lines are the last. */
const STRAGGLER_MILLISECONDS = 1000;
const LONGEST_PAUSE = 100;

export interface Patience {
  pipes: Pipes;
  stop: Promise<unknown>;
  waitsForStragglers: boolean;
  /** A mode of ours, which can only be undone once a prompt has finished with it. */
  ownMode: Mode | null;
}

/**
 * False if something else has the screen, or a write would stop the job, and so nothing should be printed.
 * It only outwaits a pager of our own pipeline: any other may be waiting for the script's next line.
 */
export async function awaitLastWord({
  pipes,
  stop,
  waitsForStragglers,
  ownMode,
}: Patience): Promise<boolean> {
  const deadline = now() + STRAGGLER_MILLISECONDS;
  let isStopped = false;
  void stop.then(() => {
    isStopped = true;
  });
  let stages: number[] | undefined;
  for (let pause = 2; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
    if (platform.isForeground() === false) return !readMode()?.stopsBackgroundOutput;
    const neighbours = platform.neighbours();
    stages ??= ownPipeline(pipes, neighbours);
    const own = withDescendants(stages, neighbours);
    const rival = findRival(neighbours.filter(({ isAncestor }) => !isAncestor));
    const isOwnRival = own.some(({ pid }) => pid === rival?.pid);
    if (rival?.wants === 'screen' && (isStopped || !isOwnRival)) return false;
    const mode = rival && ownMode && readMode();
    const isPrompting = mode && mode.saved !== ownMode?.saved && (isOwnRival || isPasswordMode(mode));
    const isPrinting = chainFrom(pipes.output, 'down', own).processes.some(({ files }) =>
      isTerminalPath(files?.[1]),
    );
    const mustWait =
      rival?.wants === 'screen' || isPrompting || (waitsForStragglers && isPrinting && now() < deadline);
    if (isStopped || !mustWait) return true;
    await Promise.race([sleep(pause), stop]);
  }
}
