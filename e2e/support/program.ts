// Runs the built program, as `pipespy` on the PATH of a real shell.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SavedRun } from '../../shared/viewer/saved-run.ts';

export type Env = Record<string, string>;
type Data = string | Uint8Array;
type Falsy = false | 0 | '' | null | undefined;

export interface Job {
  child: ChildProcessWithoutNullStreams;
  stderr: string;
  hasEnded: boolean;
  readonly bytes: Buffer;
  readonly stdout: string;
  done: Promise<EndedJob>;
  write(data: Data): void;
  end(data?: Data): void;
  says(pattern: RegExp): Promise<RegExpExecArray>;
  link(kind?: string): Promise<string>;
}

export interface EndedJob extends Job {
  status: number | null;
  signal: NodeJS.Signals | null;
}

export const ROOT = join(import.meta.dirname, '../..');
export const SAMPLES = join(ROOT, 'e2e/samples');
export const SUMMARY =
  /^pipespy(\[.+\])?: (?:[\d,]+ lines|1 line) \| [\d.]+[KMGT]?B \| [\d.]+s \| [\d.]+[KMGT]?B\/s$/m;

export const WITHOUT_LIBC = { NODE_OPTIONS: '--no-addons' };
export const NO_LIBC = /^pipespy: the terminal's keys and zero-copy are off: .* cannot be loaded$/m;

export function preload(name: string): Env {
  return { NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, name))}` };
}

/** With --run, NODE_OPTIONS is only for the commands, so this puts a `node` that preloads on the PATH. */
export function preloadIntoRun(box: Sandbox, name: string): void {
  const script = `#!/bin/sh\nexec '${process.execPath}' --require '${join(import.meta.dirname, name)}' "$@"`;
  box.write('node', script, 0o755);
}

export function hashOf(bytes: Data): string {
  return createHash('sha256').update(bytes).digest('hex');
}

/** For what has to be there, so that its absence fails with a name. */
export function present<T>(value: T | null | undefined, what: string): T {
  if (value === null || value === undefined) throw new Error(`Missing: ${what}`);
  return value;
}

/** Polls until the condition gives something, and returns that. */
export async function until<T>(
  condition: () => T | Falsy | Promise<T | Falsy>,
  describe = () => String(condition),
): Promise<T> {
  for (
    const deadline = Date.now() + Number(process.env.PATIENCE ?? 90_000);
    Date.now() < deadline;
    await sleep(20)
  ) {
    const found = await condition();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for: ${describe()}`);
}

export function signalIfAlive(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

/** A folder to work in. Closing it ends everything that was started there. */
export class Sandbox {
  // Short, since the path of a local socket may have only 100 bytes.
  folder = mkdtempSync(join(process.platform === 'darwin' ? '/tmp' : tmpdir(), 'spy-'));
  cleanUps: (() => unknown)[] = [];
  env: Env = {
    PATH: [this.folder, dirname(process.execPath), process.env.PATH].join(':'),
    HOME: this.folder,
    XDG_RUNTIME_DIR: this.folder,
    LANG: 'C.UTF-8',
    BROWSER: 'none',
  };

  constructor() {
    symlinkSync(join(ROOT, 'dist/pipespy.cjs'), this.path('pipespy'));
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, content: Data, mode?: number): void {
    writeFileSync(this.path(name), content, { mode });
  }

  /** Empty while the file is not there. */
  read(name: string): string {
    try {
      return readFileSync(this.path(name), 'utf8');
    } catch {
      return '';
    }
  }

  /** Starts a script in a session of its own, so that it has no terminal. */
  start(script: string, env: Env = {}): Job {
    const child = spawn('bash', ['-c', script], {
      cwd: this.folder,
      env: { ...this.env, ...env },
      detached: true,
    });
    const chunks: Buffer[] = [];
    const job: Job = {
      child,
      stderr: '',
      hasEnded: false,
      get bytes() {
        return Buffer.concat(chunks);
      },
      get stdout() {
        return job.bytes.toString();
      },
      done: new Promise((resolve) =>
        child.on('close', (status, signal) =>
          resolve(Object.assign(job, { status, signal, hasEnded: true })),
        ),
      ),
      write: (data) => child.stdin.write(data),
      end: (data) => child.stdin.end(data),
      says: (pattern) =>
        until(
          () => pattern.exec(job.stderr),
          () => `${pattern} in:\n${job.stderr}`,
        ),
      link: async (kind = 'web') =>
        present((await job.says(new RegExp(`^pipespy: ${kind} (http\\S+)\\n`, 'm')))[1], 'the link'),
    };
    child.stdin.on('error', () => {});
    child.stdout.on('data', (chunk: Buffer) => chunks.push(chunk));
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      job.stderr += text;
    });
    this.cleanUps.push(() => job.hasEnded || (child.pid && signalIfAlive(-child.pid, 'SIGKILL')));
    return job;
  }

  run(script: string, { input = '', env }: { input?: Data; env?: Env } = {}): Promise<EndedJob> {
    const job = this.start(script, env);
    job.end(input);
    return job.done;
  }

  async close(): Promise<void> {
    for (const cleanUp of this.cleanUps.reverse()) await cleanUp();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** The data in a saved page. */
export function savedRun(html: string): SavedRun {
  return JSON.parse(
    present(
      /<script type="application\/json" id="run">(.*?)<\/script>/s.exec(html)?.[1],
      'the data of a saved page',
    ),
  );
}
