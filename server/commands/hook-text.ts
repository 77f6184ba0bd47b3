// The shell code that is added to the text. Each command of a pipeline gets a hook, on the same line:
//
//   a | b     becomes     { HOOK; ( a ) 2>&9 9>&-; } 9>&2 2>/dev/null | { HOOK; ( b ) … }
//
// The shell makes a process for each pair of braces, the command's wrapper. The hook tells us of it, and sends
// its output and errors where we say. The parentheses keep the command's `exec`, `exit` and traps from the
// wrapper, which reports the status. What the shell says in the wrapper, such as `set -x`, goes nowhere.
import type { CommandNode, Pipeline } from 'unbash';
import { simpleCommandsIn, wordsOf } from './syntax.ts';

/** Where the function is not defined, as in one that was exported, the hook is the builtin `:`. */
const HOOK = `"\${__pipespy-:}"`;

/** While a hook writes to us, that is its descriptor 1. We find its output here meanwhile. */
export const OUTPUT_COPY = 3;
const BUILTINS = /^(echo|printf|eval|source|\.|set|export|declare|command)$/;

export interface Edit {
  at: number;
  /** How many characters it replaces. */
  length?: number;
  text: string;
}

export function quoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** After `exec >&-` its neighbours must see the pipe close, so no wrapper may stand by with a copy. */
function redirectsItself(node: CommandNode): boolean {
  const commands = simpleCommandsIn(node).map(wordsOf);
  const changesWrapper = ([name, ...args]: string[]): boolean =>
    name === 'trap' || (name === 'exec' && args.length > 0);
  return commands.some(([name]) => name === 'exec') && !commands.some(changesWrapper);
}

/** `spare` is a descriptor that the text does not use. */
export function hooksFor(pipeline: Pipeline, id: number, source: string, spare: number): Edit[] {
  return pipeline.commands.flatMap((node, index) => {
    const kind = node.type === 'Command' ? 'simple' : redirectsItself(node) ? 'itself' : 'compound';
    const [open, close] = kind === 'itself' ? ['{', '; }'] : ['(', ' )'];
    // After a pipe `time` is a program, and in parentheses it would be the shell's keyword.
    const escapesTime = /^time(\s|$)/.test(source.slice(node.pos, node.end)) ? '\\' : '';
    const name = (node.type === 'Command' && node.name?.text) || '';
    const program = /^[\w./-]+$/.test(name) && !BUILTINS.test(name) ? ` ${name}` : '';
    const joins = pipeline.operators[index] === '|&';
    // A backslash that ends the text stands for itself, and would now escape what follows.
    const lastEscape = node.end === source.length && /(?<!\\)(\\\\)*\\$/.test(source) ? '\\' : '';
    const edits: Edit[] = [
      { at: node.pos, text: `{ ${HOOK} ${id} ${index} ${kind}${program} && :; ${open} ${escapesTime}` },
      {
        at: node.end,
        text: `${lastEscape}${joins ? ' 2>&1' : ''}${close} 2>&${spare} ${spare}>&-; } ${spare}>&2 2>/dev/null `,
      },
    ];
    return joins ? [...edits, { at: source.indexOf('|&', node.end), length: 2, text: '| ' }] : edits;
  });
}

export function edited(source: string, edits: Edit[]): string {
  let [text, from] = ['', 0];
  for (const { at, length = 0, text: added } of edits.toSorted((one, other) => one.at - other.at)) {
    text += source.slice(from, at) + added;
    from = at + length;
  }
  return text + source.slice(from);
}

/**
 * The functions behind the hooks, of builtins only; hook-channel.ts has the other side. `folder` goes when we
 * do, and pipes are opened by their names under `base`. `1<>` neither waits for a reader nor dies without one.
 */
export function hookFunctions(folder: string, base: string, spare: number): string {
  const [lock, answers, requests] = ['lock', 'answers', 'requests'].map((name) =>
    quoted(`${folder}/${name}`),
  );
  const under = quoted(`${base}/`);
  return `__pipespy=__pipespy_hook
__pipespy_hook() {
  local _ps_status=$?
  __pipespy_start "$@"
  case $- in *E*) __pipespy_guard_err $3 ;; esac
  # bash takes one off for the program that replaces it in parentheses.
  [ -z "\${4-}" ] || [ -z "\${BASHPID-}" ] || command declare -F "$4" >/dev/null || SHLVL=$((SHLVL + 1))
  return $_ps_status
}
__pipespy_start() {
  local _ps_pid=\${BASHPID-} _ps_done= _ps_out _ps_back _ps_err _ps_signals _ps_rest TMOUT=
  [ -p ${lock} ] || return
  [ -n "$_ps_pid" ] || IFS=' ' command read -r _ps_pid _ps_rest </proc/self/stat || _ps_pid=$(exec sh -c 'echo $PPID')
  { command read -r _ps_rest <${lock} && {
    command echo "start $_ps_pid $1 $2" 1<>${requests}
    IFS=, command read -r _ps_done _ps_out _ps_back _ps_err _ps_signals <${answers} || _ps_done=
  }; } ${OUTPUT_COPY}>&1 || return
  if [ -n "$_ps_done" ]; then
    [ -z "$_ps_back" ] || (exec ${spare}<${under}"$_ps_back"; command cat <&${spare} ${spare}<&- &)
    [ -z "$_ps_out" ] || command exec >>${under}"$_ps_out"
    case $_ps_err in '') ;; =) command exec ${spare}>&1 ;; *) command exec ${spare}>>${under}"$_ps_err" ;; esac
    _ps_rest="__pipespy_end \\$? $_ps_pid $_ps_done"
    case $- in
      *x*) _ps_rest="{ $_ps_rest unsure; } 2>/dev/null" ;;
      *) command exec 2>>${under}"$_ps_done" ;;
    esac
    command trap "$_ps_rest" EXIT
    [ $3 = itself ] || [ -z "$_ps_signals" ] || command eval "command trap : $_ps_signals"
  fi
  command echo "opened $_ps_pid" 1<>${requests}
}
# The wrapper's standard error was the pipe $3. The shell has spoken there if a signal killed the command.
__pipespy_end() {
  local _ps_said=\${4-} _ps_rest TMOUT=
  set +e
  command exec 2>/dev/null
  if [ -p ${lock} ] && command exec ${spare}<${under}$3; then
    [ $1 -le 128 ] || [ -n "$_ps_said" ] || { command echo 1<>${under}$3; command read -r _ps_said <&${spare}; }
    command echo "end $2 $1 \${_ps_said:+signal}" 1<>${requests}
    command exec <&- >&-
    while command read -r _ps_rest <&${spare} && [ "$_ps_rest" != passed ]; do :; done
  fi
  # After Ctrl-C, bash goes on with a script unless its command has died of the signal.
  [ $1 != 130 ] || { command trap - INT; command kill -s INT $2; }
}
# An inherited ERR trap runs only where it would have: in a function, a group or a substitution.
__pipespy_guard_err() {
  local _ps_levels=$((BASH_SUBSHELL - 1))
  case $1 in simple) _ps_levels=$((BASH_SUBSHELL + 1)) ;; compound) _ps_levels=$BASH_SUBSHELL ;; esac
  command eval "set -- $(command trap -p ERR)"
  [ -z "\${3-}" ] || command trap "case \\$((\\\${#BASH_LINENO[@]} > $(command eval 'echo $((\${#BASH_LINENO[@]} - 2))') || BASH_SUBSHELL > $_ps_levels)) in 1) $3
  esac" ERR
}
`;
}
