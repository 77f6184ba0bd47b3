import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { processes } from './processes.ts';
import { fromPs } from './processes-ps.ts';

test('without /proc, ps tells the group, its members and their commands', async () => {
  // A grandchild, since our own children are not stages of a pipeline.
  const shell = spawn('sh', ['-c', 'sleep 600 & echo $!; read line; kill $!']);
  const pid = Number(await once(shell.stdout, 'data'));
  try {
    await expect.poll(() => fromPs.commandOf(pid), { timeout: 30_000 }).toEqual(['sleep', '600']);
    expect(fromPs.neighbours()).toContainEqual({
      pid,
      parent: shell.pid,
      name: 'sleep',
      isAncestor: false,
      files: null,
      isReadingTerminal: false,
    });
    expect([fromPs.group(), fromPs.isForeground()]).toEqual([processes.group(), processes.isForeground()]);
  } finally {
    shell.stdin.end();
  }
});
