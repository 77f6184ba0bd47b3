// The folder where one user's taps find each other's sockets.
import { lstatSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, errorCode } from '../system/errors.ts';
import { MESH_VERSION } from './protocol.ts';

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

export class SocketFolder {
  private readonly path: string;

  /** Throws unless only this user can enter it. */
  constructor() {
    const uid = process.getuid?.();
    const runtime = process.env.XDG_RUNTIME_DIR;
    // After `su`, the variable may still name the other user's folder. A socket's path has about 100 bytes.
    const isUsable = runtime && runtime.length < 56 && attempt(() => lstatSync(runtime))?.uid === uid;
    this.path = join(isUsable ? runtime : '/tmp', `pipespy-${uid}`);
    mkdirSync(this.path, { mode: 0o700, recursive: true });
    const stats = lstatSync(this.path);
    if (!stats.isDirectory() || stats.uid !== uid || (stats.mode & 0o077) !== 0)
      throw new Error(`${this.path} is not private to this user`);
  }

  socketOf(scope: string, pid: number): string {
    return join(this.path, `${MESH_VERSION}-${scope}-${pid}`);
  }

  /** The other taps in a scope. On the way it removes the sockets of the dead, in any scope. */
  othersIn(scope: string): number[] {
    return readdirSync(this.path).flatMap((name) => {
      const pid = Number(/-(\d+)$/.exec(name)?.[1] ?? process.pid);
      if (pid === process.pid) return [];
      if (isAlive(pid)) return join(this.path, name) === this.socketOf(scope, pid) ? pid : [];
      rmSync(join(this.path, name), { force: true });
      return [];
    });
  }
}
