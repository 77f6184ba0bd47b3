// The shell has the last word on its syntax.
import { spawnSync } from 'node:child_process';
import { bytesOf } from '../system/bytes.ts';
import { causeOf, UsageError } from '../system/errors.ts';

/** A shell that only parses has nothing to wait for. */
const LIMIT = { timeout: 20_000, killSignal: 'SIGKILL' } as const;

/** What the shell finds wrong with the text, or null. Nothing of it runs. */
export function syntaxError(shell: string, options: string[], text: string): string | null {
  const { status, stderr, error } = spawnSync(shell, [...options, '-n'], {
    input: bytesOf(text),
    env: { PATH: process.env.PATH, BASHOPTS: process.env.BASHOPTS },
    encoding: 'utf8',
    stdio: ['pipe', 'ignore', 'pipe'],
    ...LIMIT,
  });
  // One that stops at an error leaves the rest unread.
  if (status === null) throw new UsageError(`cannot start ${shell}: ${causeOf(error)}`);
  const complaint = stderr.split('\n').find((line) => !line.includes('warning:')) ?? stderr;
  // zsh gives status 1 for a sound text that ends in a command with `!`.
  return status === 0 || stderr === '' ? null : complaint.replace(/^[^:]*: (line 1: )?/, '').trim();
}

/** 0 if it cannot be told. */
export function bashVersion(bash: string): number {
  const { stdout } = spawnSync(bash, ['--version'], {
    env: { PATH: process.env.PATH },
    encoding: 'utf8',
    ...LIMIT,
  });
  return Number(/(\d+)\.\d+\.\d+/.exec(stdout ?? '')?.[1] ?? 0);
}
