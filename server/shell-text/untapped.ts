// What cannot be tapped without changing what a script does, and why, in words for the view.
import type { Pipeline, SyntaxNode } from 'unbash';
import type { Found, ScriptParts } from './find-pipelines.ts';
import { nodesIn, simpleCommandsIn, wordsOf } from './syntax.ts';

/** A hook would have changed these before the command reads them. */
const CHANGED_BY_HOOK = /^\$\{?#?(_|PIPESTATUS|BASH_COMMAND|BASH_SUBSHELL)\b/;
/** In a pipeline these still speak of the shell above. */
const OF_THE_SHELL = /^(jobs|trap|times|break|continue)$/;
/** The builtins that the hooks call by name. */
const OF_THE_HOOKS = /^(builtin|command|local|return|set|:|\[)$/;
/** Commands that print all variables or all functions. */
const LISTING = /^(set|(declare|typeset)( -[pF]+)?|compgen (-v|-A ?(function|variable)))$/;

function closesErrors(node: SyntaxNode): boolean {
  return ('redirects' in node ? node.redirects : []).some(
    (one) =>
      one.type === 'Redirect' &&
      one.descriptor?.type === 'FileDescriptor' &&
      one.descriptor.value === 2 &&
      one.target?.text === '-',
  );
}

/** For the whole script. `options` are the words that the shell is started with. */
export function whyAllUntapped(
  script: SyntaxNode,
  source: string,
  { commands }: ScriptParts,
  options: string[],
): string | null {
  const lines = [['set', ...options], ...commands.map(({ node }) => wordsOf(node))];
  const has = (name: string, word: RegExp): boolean =>
    lines.some(([first, ...rest]) => first === name && rest.some((one) => word.test(one)));
  if (has('set', /^(-[a-zA-Z]*v[a-zA-Z]*|(--)?verbose)$/)) return 'set -v would print the hooks';
  if (has('set', /^(-[a-zA-Z]*r[a-zA-Z]*|--restricted)$/)) return 'the shell is restricted';
  if (options.some((word) => /^(-[a-zA-Z]*a[a-zA-Z]*|allexport)$/.test(word)))
    return '-a would export the hooks';
  if (commands.some(({ node }) => LISTING.test(wordsOf(node).join(' ')))) return 'it would list the hooks';
  if (source.includes('FUNCNEST') || lines.some((words) => /^ulimit -[SH]?n [1-4]?\d$/.test(words.join(' '))))
    return 'its limits leave the hooks no room';
  if (has('trap', /^(DEBUG|RETURN)$/) && has('set', /^(-[a-zA-Z]*T[a-zA-Z]*|functrace)$/))
    return 'its traps would see the hooks';
  if (
    has('trap', /^ERR$/) &&
    has('set', /^(-[a-zA-Z]*E[a-zA-Z]*|errtrace)$/) &&
    has('set', /^(-[a-zA-Z]*x[a-zA-Z]*|xtrace)$/)
  )
    return 'set -x would trace the hooks in its ERR trap';
  if (has('trap', /^DEBUG$/)) return 'its DEBUG trap would see the hooks';
  if (source.includes('BASH_XTRACEFD') || process.env.BASH_XTRACEFD)
    return 'BASH_XTRACEFD would trace the hooks';
  const functions = new Set(commands.map(({ inFunction }) => inFunction));
  const builtin = [...functions].find((name) => OF_THE_HOOKS.test(name ?? ''));
  if (builtin) return `it has a function named ${builtin}`;
  const runsPipelines = (node: SyntaxNode): boolean =>
    node.type !== 'Command' || node.name?.value === 'exec' || functions.has(node.name?.value ?? '');
  const isClosing =
    source.includes('&-') &&
    (has('eval', /2>&-/) || nodesIn(script).some((node) => closesErrors(node) && runsPipelines(node)));
  return isClosing ? 'the script closes its standard error' : null;
}

/** Whether the function's text is printed or exported, and so would take its hooks along. */
function isSentElsewhere(name: string, { commands }: ScriptParts): boolean {
  return commands.some(({ node }) => {
    const [first = '', flags = '', ...names] = wordsOf(node);
    if (first === 'type') return flags === name || (!flags.startsWith('-') && names.includes(name));
    const isForFunctions = /^(export|declare|typeset)$/.test(first) && /^-\w*f/.test(flags);
    return isForFunctions && (names.length === 0 || names.some((one) => one === name || one.includes('$')));
  });
}

/** An alias may stand for a list, of which only one command is in the pipeline. */
function isAlias(name: string, { commands }: ScriptParts): boolean {
  return commands.some(
    ({ node }) => node.name?.value === 'alias' && wordsOf(node).some((word) => word.startsWith(`${name}=`)),
  );
}

export function whyUntapped(found: Found<Pipeline>, parts: ScriptParts, source: string): string | null {
  if (found.escaped) return 'it is in backticks with escapes';
  // `$!` and `kill %1` must reach the commands themselves.
  if (found.isInBackground) return 'it runs in the background';
  if (found.inFunction !== null && isSentElsewhere(found.inFunction, parts))
    return 'its function is exported or printed';
  if ((found.isInWord || found.isInSubshell) && parts.readsCommand)
    return '$BASH_COMMAND would show the hooks';
  // bash rewrites the text of a substitution, and counts the lines of that.
  if (found.isInWord && parts.trapsErrors && source.slice(found.node.pos, found.node.end).includes('\n'))
    return 'its ERR trap would get the wrong line';
  // bash runs the trap twice there, and names the subshell.
  if (found.node.commands.at(-1)?.type === 'Subshell' && parts.trapsErrors)
    return 'it ends in a subshell, under an ERR trap';
  for (const command of found.node.commands) {
    const [first] = simpleCommandsIn(command);
    const name = first?.name?.value ?? '';
    if (OF_THE_SHELL.test(name)) return `${name} would not see the script's shell`;
    if (isAlias(name, parts)) return `${name} is an alias`;
    const expansions = nodesIn(command.type === 'Command' || !first ? command : first).flatMap((node) =>
      node.type === 'SimpleExpansion' || node.type === 'ParameterExpansion' ? node.text : [],
    );
    const [, variable] = expansions.map((text) => CHANGED_BY_HOOK.exec(text)).find(Boolean) ?? [];
    if (variable) return `it reads $${variable}`;
  }
  return null;
}
