// Waits for the right moment to leave the final frame and the summary on a terminal that others use too.
import { now, sleep } from '../system/clock.ts';
import { isTerminalPath } from '../system/neighbour.ts';
import { chainFrom, ownPipeline, type PipeNames, withDescendants } from '../system/pipeline.ts';
import { processes } from '../system/processes.ts';
import { isPasswordMode, readMode } from '../system/terminal-mode.ts';
import type { Pending } from './display.ts';
import { findOtherProgram } from './pagers-and-prompts.ts';

/** How long the stages after us get to finish printing, so that our last lines are the last. */
const LATER_OUTPUT_MILLISECONDS = 1000;
const LONGEST_PAUSE = 100;

/**
 * False if something else has the screen, or a write would stop the job, and so nothing should be printed.
 * It only outwaits a pager of our own pipeline: any other may be waiting for the script's next line.
 */
export async function awaitFreeTerminal(
  pipes: PipeNames,
  stop: Promise<unknown>,
  pending?: Pending,
): Promise<boolean> {
  const { hasFinalFrame, ownMode } = pending ?? {};
  const deadline = now() + LATER_OUTPUT_MILLISECONDS;
  let isStopped = false;
  void stop.then(() => {
    isStopped = true;
  });
  let stages: number[] | undefined;
  for (let pause = 2; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
    if (processes.isForeground() === false) return !readMode()?.stopsBackgroundOutput;
    const neighbours = processes.neighbours();
    stages ??= ownPipeline(pipes, neighbours);
    const own = withDescendants(stages, neighbours);
    const program = findOtherProgram(neighbours.filter(({ isAncestor }) => !isAncestor));
    const isInOwnPipeline = own.some(({ pid }) => pid === program?.pid);
    if (program?.wants === 'screen' && (isStopped || !isInOwnPipeline)) return false;
    const mode = program && ownMode && readMode();
    const isPrompting = mode && mode.saved !== ownMode?.saved && (isInOwnPipeline || isPasswordMode(mode));
    const isPrinting = chainFrom(pipes.output, 'down', own).processes.some(({ files }) =>
      isTerminalPath(files?.[1]),
    );
    const mustWait =
      program?.wants === 'screen' || isPrompting || (hasFinalFrame && isPrinting && now() < deadline);
    if (isStopped || !mustWait) return true;
    await Promise.race([sleep(pause), stop]);
  }
}
