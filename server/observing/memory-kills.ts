// How many processes the system has killed for lack of memory.
import { readFileSync } from 'node:fs';
import { attempt } from '../system/errors.ts';
import { procText } from './proc-files.ts';

let counter: string | undefined;

function countIn(path: string): number | undefined {
  const count = /^oom_kill (\d+)/m.exec(attempt(() => readFileSync(path, 'utf8')) ?? '')?.[1];
  return count === undefined ? undefined : Number(count);
}

/** That of our cgroup, in version 2 or 1, and else that of the whole machine. */
function findCounter(): string {
  const groups = procText('self/cgroup');
  const paths = [
    `/sys/fs/cgroup${/^0::(.*)/m.exec(groups)?.[1] ?? ''}/memory.events`,
    `/sys/fs/cgroup/memory${/^\d+:memory:(.*)/m.exec(groups)?.[1] ?? ''}/memory.oom_control`,
  ];
  return paths.find((path) => countIn(path) !== undefined) ?? '/proc/vmstat';
}

export function memoryKills(): number | undefined {
  counter ??= findCounter();
  return countIn(counter);
}
