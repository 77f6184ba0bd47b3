// What a process that is reading the terminal expects of its mode. Our key mode has echo and line editing off
// already, so a program that switches them off leaves no trace in it. They come back only where it cannot have.
import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { attempt } from '../system/errors.ts';
import type { Neighbour } from '../system/neighbour.ts';
import { processes } from '../system/processes.ts';
import type { PromptNeeds } from '../system/terminal-mode.ts';

const SHELLS = /^(sh|bash|dash|ash)$/;
const INTERPRETERS = /^(python|perl|ruby|php)[\d.]*$/;
/** These never set a mode. */
const PLAIN_TOOLS = /^(rm|cp|mv|ln|find|xargs|gzip|patch)$/;
/** Nor do these, but a script may read a password through them. */
const FILTERS = /^(head|cat|sed|tee)$/;
/** These read lines, some of which are passwords. */
const LOGIN_TOOLS = /^(ssh|ssh-add|ssh-keygen|sudo|su|doas|git|psql|mysql|openssl)$/;

const MAY_HIDE = /\bstty\b.*(-echo|\$)|termios|noecho|ReadMode|ReadKey|Term::|io\/console/i;
const MAY_READ_KEYS = /icanon|cbreak/i;
const SOURCED =
  /(?:^|[;&{]|\|\||\b(?:then|do|else) )[ \t]*(?:source|\.)[ \t]+(?=[\w$"'/~.])((?:\$\([^)\n]*\)|[^\s;&|)])+)/gm;
const MOST = { scripts: 32, bytes: 2 ** 20 };

function readScript(path: string): string | undefined {
  const stats = attempt(() => statSync(path));
  return stats?.isFile() && stats.size <= MOST.bytes
    ? attempt(() => readFileSync(path, 'latin1'))
    : undefined;
}

/** Adds the files that a shell's text sources. Null if one of them cannot be found. */
function withSourced(text: string, folders: string[]): string | null {
  const texts = new Set([text]);
  for (const next of texts)
    for (const [, word = ''] of next.matchAll(SOURCED)) {
      // A folder that is computed, as in "$here/lib.sh", is looked for among those that we know.
      const path = word.replace(/["']/g, '').replace(/^(.*\$[^/]*|~)\//, '');
      const found = folders.flatMap((folder) => readScript(resolve(folder, path)) ?? []);
      if (found.length === 0 || texts.size > MOST.scripts) return null;
      for (const sourced of found) texts.add(sourced);
    }
  return [...texts].join('\n');
}

/** The code that a shell or an interpreter runs. Null if it cannot be seen, as when it was typed. */
function codeOf(pid: number, isShell: boolean): string | null {
  const args = processes.commandOf(pid).slice(1);
  const folder = join('/proc', String(pid), 'cwd');
  const at = args.findIndex((arg, index) => /^[^-+]/.test(arg) && !/^[-+]\w*o$/.test(args[index - 1] ?? ''));
  if (at < 0) return null;
  const inline = isShell ? /^-\w*c\w*$/ : /^-[a-zA-Z]*[ceEr]$/;
  const isInline = args.slice(0, at).some((arg) => inline.test(arg));
  // A shell keeps its script open, which still finds it after a `cd`.
  const open = isShell ? processes.filesOf(pid) : null;
  const paths = [resolve(folder, args[at] ?? ''), open?.[255], open?.[10]];
  const path = isInline ? undefined : paths.find((path) => path && readScript(path) !== undefined);
  const text = isInline ? args.join('\n') : path && readScript(path);
  if (text === undefined) return null;
  return isShell ? withSourced(text, [folder, path ? dirname(path) : folder, homedir()]) : text;
}

/** The code of the reader and of the scripts above it, any of which may have set the mode. */
function codeAbove(reader: Neighbour, all: Neighbour[]): (string | null)[] {
  const codes: (string | null)[] = [];
  for (let next: Neighbour | undefined = reader; next; next = all.find(({ pid }) => pid === next?.parent)) {
    const program = processes.programOf(next.pid);
    // A shell hides typing by running stty, or by `read -s`, which shows in the mode.
    if (SHELLS.test(program) && next.hasReaped) codes.push(codeOf(next.pid, true));
    // It has taken the place of a shell, whose code is gone.
    if (FILTERS.test(program) && next.hasReaped) codes.push(null);
    if (INTERPRETERS.test(program)) codes.push(codeOf(next.pid, false));
  }
  return codes;
}

export function needsOf(reader: Neighbour, all: Neighbour[]): PromptNeeds {
  const program = processes.programOf(reader.pid);
  const isShell = SHELLS.test(program);
  const isInterpreter = INTERPRETERS.test(program);
  if (!isShell && !isInterpreter && !PLAIN_TOOLS.test(program) && !FILTERS.test(program))
    return { lines: LOGIN_TOOLS.test(program), echo: false, isShell };
  const codes = codeAbove(reader, all);
  // Libraries that ask for a password, such as Python's getpass, open the terminal for themselves.
  const hasOwnTerminal = isInterpreter && reader.files?.slice(3).includes('/dev/tty');
  return {
    lines: !codes.some((code) => MAY_READ_KEYS.test(code ?? '')),
    echo: !hasOwnTerminal && codes.every((code) => code !== null && !MAY_HIDE.test(code)),
    isShell,
  };
}
