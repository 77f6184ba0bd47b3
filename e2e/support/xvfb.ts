// A virtual X display, for real terminals. Its pictures are kept in test-results/terminals/.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { ROOT, type Sandbox, until } from './program.ts';

const PICTURES = join(ROOT, 'test-results/terminals');

export async function openDisplay(sandbox: Sandbox, size: string) {
  const xvfb = sandbox.start(`exec Xvfb -displayfd 1 -screen 0 ${size}x24 -nolisten tcp`);
  sandbox.cleanUps.push(() => xvfb.child.kill() && xvfb.done);
  const env = { DISPLAY: `:${(await until(() => xvfb.stdout)).trim()}`, LIBGL_ALWAYS_SOFTWARE: '1' };
  mkdirSync(PICTURES, { recursive: true });
  const picture = async (name: string): Promise<PNG> => {
    const path = join(PICTURES, `${name}.png`);
    await sandbox.run(`import -window root png32:${path}`, { env });
    return PNG.sync.read(readFileSync(path));
  };
  return { env, picture };
}
