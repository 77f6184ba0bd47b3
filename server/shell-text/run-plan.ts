// `--run`: from its text to what bash is started with.
import { parse } from 'unbash';
import { UsageError } from '../system/errors.ts';
import { inheritedDescriptors } from '../system/start-program.ts';
import { hookFunctions, loadingOf } from './hook-functions.ts';
import { edited, hooksFor, observedAlone, spareDescriptor } from './hook-text.ts';
import { WITHOUT_WRAPPER } from './observer-functions.ts';
import { readScript } from './script-text.ts';
import type { ShellPlan } from './shell-plan.ts';
import { commandOf, loneNodeOf, wholeOf } from './syntax.ts';
import { syntaxError } from './syntax-check.ts';
import { unsetVariables } from './unset-variables.ts';

/** Each has a ring, and up to eight descriptors. */
const MAX_COMMANDS = 32;
const BASH = ['bash', '-o', 'pipefail', '-c', '--'];
const NAMES_SHOWN = 3;
const SEES_OBSERVERS = /\$\{?_\b|BASH_(COMMAND|EXECUTION_STRING)|\b(declare|typeset|compgen)\b/;

function complaintAbout(text: string): string | null {
  // That file may switch extglob on.
  return syntaxError('bash', ['--norc', ...(process.env.BASH_ENV ? ['-O', 'extglob'] : [])], text);
}

function unsetWarning(names: string[]): string {
  const shown = names.slice(0, NAMES_SHOWN).map((name) => `$${name}`);
  return (
    `warning: ${shown.join(', ')} ${names.length === 1 ? 'is' : 'are'} not set: --run sees only exported ` +
    'variables. spy runs a line with all that your shell has; see --init'
  );
}

/** Throws for wrong usage. */
export function planRun(text: string, warn: (text: string) => void): ShellPlan {
  const parsed = parse(text);
  const lone = loneNodeOf(parsed);
  const spare = spareDescriptor(text, inheritedDescriptors());
  const shell = { dialect: 'bash' as const, options: [], spare };
  const list = lone ? undefined : readScript(parsed, text, shell);
  const single = lone?.type === 'Pipeline' || SEES_OBSERVERS.test(text) ? null : lone;
  const hooked =
    lone?.type === 'Pipeline'
      ? edited(text, hooksFor(lone, text, { id: 0, spare, script: parsed, isBash: true }))
      : single
        ? observedAlone(single, parsed, text)
        : list?.hooked;
  const hasHooks = Boolean(hooked) && !parsed.errors?.length && complaintAbout(hooked ?? '') === null;
  const complaint = hasHooks ? null : complaintAbout(text);
  if (complaint !== null) throw new UsageError(`--run: ${complaint}`);

  const nodes = lone?.type === 'Pipeline' ? (hasHooks ? lone.commands : []) : lone ? [lone] : [];
  if (nodes.length > MAX_COMMANDS) throw new UsageError(`--run takes up to ${MAX_COMMANDS} commands`);
  const unset = unsetVariables(parsed, text);
  if (unset.length > 0) warn(unsetWarning(unset));
  const script = hooked && !hasHooks ? readScript(parsed, text, shell, 'its syntax is beyond pipespy') : list;
  const hasPipelines = script?.pipelines.some(({ commands }) => commands.length > 0);
  if (nodes.length === 0 && !hasPipelines)
    warn('this is not one plain pipeline, so it runs whole, as a single command');
  return {
    commands: nodes.length > 0 ? nodes.map((node) => commandOf(node, text)) : [wholeOf(parsed, text)],
    script: script && hasPipelines ? { ...script, name: '--run', isLone: false } : undefined,
    spare: hasHooks ? spare : null,
    start: (paths) =>
      hasHooks
        ? {
            words: [...BASH, loadingOf(paths) + hooked],
            files: {
              hooks: hookFunctions('bash', paths, spare) + (single ? WITHOUT_WRAPPER : (list?.tables ?? '')),
            },
          }
        : { words: [...BASH, text] },
  };
}
