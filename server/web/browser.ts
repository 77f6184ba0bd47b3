// Opens a tab. The browser gets none of our descriptors, so it cannot keep the pipe open.
import { type ChildProcess, spawn } from 'node:child_process';

function hasDesktop(): boolean {
  const { DISPLAY, WAYLAND_DISPLAY, WSL_DISTRO_NAME } = process.env;
  return process.platform !== 'linux' || Boolean(DISPLAY || WAYLAND_DISPLAY || WSL_DISTRO_NAME);
}

/** By convention BROWSER is a list of commands with colons between them, where %s stands for the address. */
function launch(browser: string, url: string): ChildProcess {
  const commands = browser.split(/:(?!\/\/)/).filter((command) => command.trim() !== '');
  const script = commands.map((command) =>
    command.includes('%s') ? command.replace(/(["']?)%s\1/g, () => '"$1"') : `${command} "$1"`,
  );
  // A path with spaces in it is one program, not a command line.
  const program = 'if [ -x "$0" ] && [ ! -d "$0" ]; then exec "$0" "$1"; fi';
  return spawn('/bin/sh', ['-c', `${program}\n${script.join(' || ')}`, browser, url], {
    stdio: 'ignore',
    detached: true,
  });
}

/** Resolves to false if it is known to have failed. */
export async function openBrowser(url: string): Promise<boolean> {
  const { BROWSER } = process.env;
  if (BROWSER === 'none') return true;
  if (!BROWSER && !hasDesktop()) return false;
  const child = BROWSER ? launch(BROWSER, url) : await (await import('open')).default(url);
  if (child.exitCode !== null) return child.exitCode === 0;
  return new Promise((resolve) =>
    child.once('error', () => resolve(false)).once('exit', (code) => resolve(code === 0)),
  );
}
