// `--script`: starts the script's own shell on a copy with hooks, which passes for the original.
import { statSync } from 'node:fs';
import { basename, isAbsolute, relative } from 'node:path';
import { parse } from 'unbash';
import { bytesOf, readable } from '../system/bytes.ts';
import { INHERITED } from '../system/inheritance.ts';
import { inheritedDescriptors } from '../system/start-program.ts';
import { type Dialect, type HookPaths, hookFunctions, loadingOf } from './hook-functions.ts';
import { spareDescriptor } from './hook-text.ts';
import { quoted } from './quoting.ts';
import { readScriptCommand, type ScriptCommand } from './script-command.ts';
import { readScript, type ScriptText } from './script-text.ts';
import type { ShellPlan, ShellStart } from './shell-plan.ts';
import { readSpyState, type SpyState, whyStateUntaps, withState } from './spy-state.ts';
import { loneNodeOf } from './syntax.ts';
import { bashVersion, syntaxError } from './syntax-check.ts';
import { zshHookFunctions } from './zsh-hooks.ts';
import { whyZshFileUntapped } from './zsh-untapped.ts';

const DIALECTS: [RegExp, Dialect][] = [
  [/^bash/, 'bash'],
  [/^zsh/, 'zsh'],
  [/^(dash|ash|busybox|sh)$/, 'sh'],
];
const CHECK_OPTIONS = { bash: ['--norc', '-O', 'extglob'], zsh: ['-f'], sh: [] };
/** Linux takes 128 KB in one argument. */
const MAX_ARGUMENT = 120_000;

function nameOf(file: string | null): string {
  if (file === null) return '-c';
  const near = relative('.', file);
  return readable(isAbsolute(file) && near.startsWith('..') ? file : near);
}

/** Why nothing in it can have a hook, if that is so. */
function refusalOf(
  { shell, program, file, source }: ScriptCommand,
  dialect: Dialect | undefined,
  hooked: string,
  spare: number,
): string | undefined {
  if (!dialect) return `${program} is not bash, zsh or sh`;
  if (spare > 9 && dialect !== 'bash') return 'it leaves no descriptor free';
  if (file === null && hooked.length > MAX_ARGUMENT) return 'the text is too long';
  if (syntaxError(shell, CHECK_OPTIONS[dialect], hooked) !== null)
    return 'its syntax is wrong, or beyond pipespy';
  if (file !== null && dialect === 'zsh') return whyZshFileUntapped(source ?? '');
  return file !== null && dialect === 'bash' && bashVersion(shell) < 5 ? 'a file needs bash 5' : undefined;
}

function hookedStart(
  command: ScriptCommand,
  dialect: Dialect,
  script: ScriptText,
  spare: number,
  paths: HookPaths,
  state: SpyState | null,
): ShellStart {
  const { shell, options, file, args } = command;
  const hooks =
    (dialect === 'zsh' ? zshHookFunctions(paths, spare) : hookFunctions(dialect, paths, spare)) +
    script.tables;
  const text = state
    ? withState(state, loadingOf(paths), script.hooked ?? '')
    : loadingOf(paths) + script.hooked;
  if (file === null) return { words: [shell, ...options, text, ...args], files: { hooks } };
  const copy = `script/${basename(file)}`;
  if (dialect === 'bash') {
    // A BASH_SOURCE from the environment is a plain variable, which we may set and bash still keeps up to date.
    const names = `unset BASH_SOURCE; BASH_SOURCE=(${quoted(file)}); BASH_ARGV0=${quoted(file)}\n`;
    return {
      words: [shell, ...options, `${paths.folder}/${copy}`, ...args],
      env: { BASH_SOURCE: file },
      files: { hooks: hooks + names, [copy]: text },
    };
  }
  // sh takes another name for $0 only with -c. That text shows in `ps`, where a script may look, and so may others.
  const isPublic = (statSync(bytesOf(file)).mode & 0o004) !== 0 && !/\b(ps|pgrep|pkill)\b/.test(text);
  const isInline = isPublic && bytesOf(text).length < MAX_ARGUMENT;
  const inline = isInline ? text : `eval "$(cat ${quoted(`${paths.folder}/${copy}`)})"`;
  return {
    words: [shell, '-c', ...options, inline, file, ...args],
    files: { hooks, ...(!isInline && { [copy]: text }) },
  };
}

/** Throws for wrong usage. */
export function planScript(words: string[], warn: (text: string) => void): ShellPlan {
  const command = readScriptCommand(words);
  const { file, options, source } = command;
  const text = source ?? '';
  const dialect = DIALECTS.find(([pattern]) => pattern.test(command.program))?.[1];
  const parsed = parse(text);
  const spare = spareDescriptor(text, inheritedDescriptors(), dialect === 'bash');
  const state = INHERITED.spyState === undefined ? null : readSpyState(INHERITED.spyState);
  const defined = state?.entries.map(({ name }) => name);
  const shell = { dialect: dialect ?? 'sh', options, spare, hasState: state !== null, defined };
  const tried = readScript(parsed, text, shell);
  const unread = (parsed.errors?.length || text.includes('\0')) && 'its syntax is wrong, or beyond pipespy';
  const refusal =
    tried.hooked &&
    (unread ||
      (state && whyStateUntaps(state, text, shell.dialect)) ||
      refusalOf(command, dialect, tried.hooked, spare));
  const script = refusal ? readScript(parsed, text, shell, refusal) : tried;
  const name = state ? 'spy' : nameOf(file);
  if (state && !script.pipelines.some(({ commands }) => commands.length > 0)) {
    const reason = unread || whyStateUntaps(state, text, shell.dialect);
    warn(reason ? `this line runs untapped: ${reason}` : 'this line has no pipeline to tap, so it just runs');
  }
  if (source === null) {
    const whole = { id: 1, line: 1, text: name, commands: [], expects: null, isInSubstitution: false };
    script.pipelines.push({ ...whole, untapped: 'it is no file, or over 4 MB' });
  }
  const isLone = file === null && loneNodeOf(parsed)?.type === 'Pipeline' && script.hooked !== null;
  return {
    commands: [
      {
        text: name,
        name: basename(name),
        redirects: false,
        isSimple: false,
        hasPager: false,
        hidesErrors: false,
      },
    ],
    script: { ...script, name, isLone },
    spare: script.hooked === null ? null : spare,
    start: (paths) =>
      script.hooked === null || !dialect
        ? {
            words: state
              ? [command.shell, ...options, withState(state, '', text), ...command.args]
              : file === null || words[0] === command.shell
                ? words
                : [command.shell, ...options, file, ...command.args],
          }
        : hookedStart(command, dialect, script, spare, paths, state),
  };
}
