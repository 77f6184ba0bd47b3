// Passes a signal on to the commands and to all that they started, and sees to it that none is left.
import { now, sleep } from '../system/clock.ts';
import { attempt } from '../system/errors.ts';
import { withDescendants } from '../system/pipeline.ts';
import { processes } from '../system/processes.ts';
import type { Child } from './child.ts';

/** After the signal: when a key's signal, which they have had from the terminal, is repeated, and when they are killed. */
const MILLISECONDS = { repeat: 1500, kill: 3000, poll: 20 };

function livingOf(children: Child[], seen: Set<number>): number[] {
  const neighbours = processes.neighbours();
  const running = children.flatMap((child) => (child.state().exit ? [] : (child.pid ?? [])));
  // A process whose parent has gone is still known by its standard error.
  const orphans = neighbours.filter(
    ({ pid, files }) =>
      seen.has(pid) || children.some(({ errorPipe }) => errorPipe && files?.[2] === errorPipe),
  );
  const found = withDescendants([...running, ...orphans.map(({ pid }) => pid)], neighbours);
  return [...new Set([...running, ...found.map(({ pid }) => pid)])];
}

export function signalChildren(children: Child[], signal: NodeJS.Signals): void {
  for (const pid of livingOf(children, new Set())) attempt(() => process.kill(pid, signal));
}

export async function endChildren(children: Child[], signal: NodeJS.Signals): Promise<void> {
  const started = now();
  const mayBeFromKey = (signal === 'SIGINT' || signal === 'SIGQUIT') && processes.isForeground();
  const seen = new Set<number>();
  const signalled = new Set<number>();
  for (let living = livingOf(children, seen); living.length > 0; living = livingOf(children, seen)) {
    const elapsed = now() - started;
    const isOverdue = elapsed > MILLISECONDS.kill;
    // A process that starts later is part of a command's clean-up.
    const isFirst = signalled.size === 0 && (!mayBeFromKey || elapsed > MILLISECONDS.repeat);
    for (const pid of living) {
      seen.add(pid);
      if (isFirst) signalled.add(pid);
      if (isOverdue || isFirst) attempt(() => process.kill(pid, isOverdue ? 'SIGKILL' : signal));
    }
    await sleep(MILLISECONDS.poll);
    if (isOverdue) return;
  }
}
