// For systems without /proc, such as macOS. Whatever `ps` cannot tell is reported as unknown.
import { basename } from 'node:path';
import { now } from './clock.ts';
import { withTerminal } from './controlling-terminal.ts';
import { attempt } from './errors.ts';
import { ancestorsAmong, type Processes } from './neighbour.ts';

interface Row {
  pid: number;
  parent: number;
  group: number;
  foregroundGroup: number;
  command: string[];
}

/** Running `ps` takes tens of milliseconds. */
const FRESH_MILLISECONDS = 1000;

let cache: { time: number; rows: Row[] } | undefined;

function processes(): Row[] {
  if (cache && now() - cache.time < FRESH_MILLISECONDS) return cache.rows;
  const { execFileSync } = process.getBuiltinModule('node:child_process');
  const args = [
    '-A',
    ...['pid', 'ppid', 'pgid', 'tpgid', 'state', 'args'].flatMap((column) => ['-o', `${column}=`]),
  ];
  const table =
    attempt(() => execFileSync('ps', args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] })) ?? '';
  const rows = [...table.matchAll(/^\s*(\d+)\s+(\d+)\s+(\d+)\s+(-?\d+)\s+[^Z\s]\S*\s+(.*)$/gm)].map(
    ([, pid, parent, group, foreground, command = '']) => ({
      pid: Number(pid),
      parent: Number(parent),
      group: Number(group),
      foregroundGroup: Number(foreground),
      command: command.split(' '),
    }),
  );
  cache = { time: now(), rows };
  return rows;
}

function self(): Row | undefined {
  return processes().find(({ pid }) => pid === process.pid);
}

export const fromPs: Processes = {
  isForeground() {
    const isForeground = withTerminal((libc, fd) => libc.isForeground(fd));
    if (isForeground !== undefined) return isForeground;
    const own = self();
    return !own || own.foregroundGroup <= 0 ? null : own.foregroundGroup === own.group;
  },

  group: () => self()?.group ?? process.pid,

  filesOf: () => null,

  commandOf: (pid) => processes().find((row) => row.pid === pid)?.command ?? [],

  programOf: () => '',

  neighbours() {
    const group = self()?.group;
    const members = processes().filter(
      (row) =>
        row.group === group &&
        row.pid !== process.pid &&
        !(row.parent === process.pid && row.command[0] === 'ps'),
    );
    const ancestors = ancestorsAmong(members);
    return members.map(({ pid, parent, command }) => ({
      pid,
      parent,
      name: basename(command[0] ?? ''),
      isAncestor: ancestors.has(pid),
      files: null,
      isReadingTerminal: false,
    }));
  },
};
