// What hooks would change in zsh alone. The text has been parsed as bash, which zsh only resembles.
import type { CommandNode, Pipeline } from 'unbash';
import type { ScriptParts } from './find-pipelines.ts';
import { commandOf, simpleCommandsIn } from './syntax.ts';

const GRAMMAR = /^(repeat|foreach|end|coproc|always)$/;
/** Builtins that leave something behind in the shell that runs them, or may run one that does. */
const KEEPS_STATE = new RegExp(
  '^(read|getln|vared|sysread|print|printf|eval|source|\\.|set|unset|shift|typeset|declare|local|export|readonly|' +
    'integer|float|let|cd|chdir|pushd|popd|exit|return|break|continue|(un)?(alias|setopt|hash|function)|umask|' +
    'ulimit|wait|getopts|builtin|noglob|nocorrect|emulate|autoload|z(parseopts|style|stat|format|modload)|_.*)$',
);

/** A file runs as the text of `-c`, which zsh parses all at once and knows by no name. */
export function whyZshFileUntapped(source: string): string | undefined {
  const [word] =
    /\b(alias|source|emulate|rc_?quotes|ZSH_(SCRIPT|ARGZERO|EVAL_CONTEXT)|zsh_eval_context|func\w*trace)\b|%[xN]|(?<=^|[\s;])\.(?= )/im.exec(
      source,
    ) ?? [];
  return word && `in zsh, its use of ${word} needs the file itself`;
}

export function whyAllZshUntapped(source: string, { commands }: ScriptParts): string | null {
  if (commands.some(({ node }) => GRAMMAR.test(node.name?.value ?? '')) || /&[|!]|\\$/.test(source))
    return 'its syntax is beyond pipespy';
  return /\bTRAP(ZERR|ERR|DEBUG)\b|\btrap\b.*\bZ?ERR\b/.test(source) ? 'its traps would see the hooks' : null;
}

export function whyZshUntapped({ commands }: Pipeline, source: string): string | null {
  for (const [index, node] of commands.entries()) {
    const redirects = 'redirects' in node ? node.redirects : [];
    const readsToo = index > 0 && redirects.some(({ pos, end }) => /^0?</.test(source.slice(pos, end)));
    const writesToo = index < commands.length - 1 && commandOf(node, source).redirects;
    if (readsToo || writesToo) return 'zsh joins its redirection with the pipe (MULTIOS)';
    if (/\$\{?pipestatus/.test(source.slice(node.pos, node.end))) return 'it reads $pipestatus';
    const names = simpleCommandsIn(node).map(({ name }) => name?.value);
    const name = names.find((one) => one === 'exec' || one === 'time');
    if (name) return `it uses ${name}`;
  }
  return null;
}

/** `isDefined` says whether a name may be a function or an alias. */
export function staysInZsh(last: CommandNode, source: string, isDefined: (name: string) => boolean): boolean {
  if (last.type !== 'Command') return last.type !== 'Subshell';
  const name = last.name?.value ?? '';
  const assigns = /\$\{\w+:*=|\$\(\(|\$\[/.test(source.slice(last.pos, last.end));
  return assigns || !/^[\w./+-]+$/.test(name) || KEEPS_STATE.test(name) || isDefined(name);
}
