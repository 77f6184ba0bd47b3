// Runs the built program, as `pipespy` on the PATH of a real shell.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const ROOT = join(import.meta.dirname, '../..');
export const SAMPLES = join(ROOT, 'e2e/samples');
export const SUMMARY =
  /^pipespy(\[.+\])?: (?:[\d,]+ lines|1 line) \| [\d.]+[KMGT]?B \| [\d.]+s \| [\d.]+[KMGT]?B\/s$/m;

export const WITHOUT_LIBC = { NODE_OPTIONS: '--no-addons' };
export const NO_LIBC = /^pipespy: the terminal's keys and zero-copy are off: .* cannot be loaded$/m;

export function preload(name) {
  return { NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, name))}` };
}

/** With --run, NODE_OPTIONS is only for the commands, so this puts a `node` that preloads on the PATH. */
export function preloadIntoRun(box, name) {
  const script = `#!/bin/sh\nexec '${process.execPath}' --require '${join(import.meta.dirname, name)}' "$@"`;
  box.write('node', script, 0o755);
}

export function hashOf(bytes) {
  return createHash('sha256').update(bytes).digest('hex');
}

/** Polls until the condition gives something, and returns that. */
export async function until(condition, describe = () => String(condition)) {
  for (
    const deadline = Date.now() + Number(process.env.PATIENCE ?? 90_000);
    Date.now() < deadline;
    await sleep(10)
  ) {
    const found = await condition();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for: ${describe()}`);
}

export function signalIfAlive(pid, signal) {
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
  cleanUps = [];
  env = {
    PATH: [this.folder, dirname(process.execPath), process.env.PATH].join(':'),
    HOME: this.folder,
    XDG_RUNTIME_DIR: this.folder,
    LANG: 'C.UTF-8',
    BROWSER: 'none',
  };

  constructor() {
    symlinkSync(join(ROOT, 'dist/pipespy.cjs'), this.path('pipespy'));
  }

  path(name) {
    return join(this.folder, name);
  }

  write(name, content, mode) {
    writeFileSync(this.path(name), content, { mode });
  }

  /** Empty while the file is not there. */
  read(name) {
    try {
      return readFileSync(this.path(name), 'utf8');
    } catch {
      return '';
    }
  }

  /** Starts a script in a session of its own, so that it has no terminal. */
  start(script, env = {}) {
    const child = spawn('bash', ['-c', script], {
      cwd: this.folder,
      env: { ...this.env, ...env },
      detached: true,
    });
    const chunks = [];
    const job = {
      child,
      stderr: '',
      hasEnded: false,
      get bytes() {
        return Buffer.concat(chunks);
      },
      get stdout() {
        return job.bytes.toString();
      },
      write: (data) => child.stdin.write(data),
      end: (data) => child.stdin.end(data),
      says: (pattern) =>
        until(
          () => pattern.exec(job.stderr),
          () => `${pattern} in:\n${job.stderr}`,
        ),
      link: async (kind = 'web') => (await job.says(new RegExp(`^pipespy: ${kind} (http\\S+)\\n`, 'm')))[1],
    };
    child.stdin.on('error', () => {});
    child.stdout.on('data', (chunk) => chunks.push(chunk));
    child.stderr.setEncoding('utf8').on('data', (text) => {
      job.stderr += text;
    });
    job.done = new Promise((resolve) =>
      child.on('close', (status, signal) => resolve(Object.assign(job, { status, signal, hasEnded: true }))),
    );
    this.cleanUps.push(() => job.hasEnded || signalIfAlive(-child.pid, 'SIGKILL'));
    return job;
  }

  run(script, { input = '', env } = {}) {
    const job = this.start(script, env);
    job.end(input);
    return job.done;
  }

  async close() {
    for (const cleanUp of this.cleanUps.reverse()) await cleanUp();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** The data in a saved page. */
export function savedRun(html) {
  return JSON.parse(/<script type="application\/json" id="run">(.*?)<\/script>/s.exec(html)[1]);
}
