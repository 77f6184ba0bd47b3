// The shell functions behind the hooks, of builtins only. commands/hook-channel.ts has the other side.
// A hook's arguments are its pipeline's id, its index (with a dot if it is the last), its kind, and its program.
import { observerFunction, observerStart } from './observer-functions.ts';
import { quoted } from './quoting.ts';

/** `sh` is dash and its kin. */
export type Dialect = 'bash' | 'sh' | 'zsh';

/** While a hook writes to us, that is its descriptor 1. We find its output here meanwhile. */
export const OUTPUT_COPY = 3;

export interface HookPaths {
  /** It goes when we do. */
  folder: string;
  /** Pipes are opened by their names under this. */
  base: string;
}

/** What only bash has: a status that err-trap-text.ts has put by, `lastpipe`, inherited ERR traps and SHLVL. */
const BASH_HOOK = `__pipespy_hook() {
  local _ps_status=\${__pipespy_status[$1]-$?} _ps_options=$-
  [[ ! -o pipefail ]] || _ps_options+=,pipefail
  [[ -o monitor ]] || ! command shopt -q lastpipe 2>/dev/null || _ps_options+=,lastpipe
  # Under lastpipe this is the main shell.
  case $_ps_options$2 in *lastpipe*.) return "$_ps_status" ;; esac
  __pipespy_start "$1" "$2" "$3" "$_ps_options" "\${BASH_LINENO[@]:1:40}"
  case $- in *E*) __pipespy_guard_err "$3" ;; esac
  # bash takes one off for the program that replaces it in parentheses.
  [[ -z \${4-} || -z \${BASHPID-} ]] || command declare -F "$4" >/dev/null || SHLVL=$((SHLVL + 1))
  return "$_ps_status"
}
# An inherited ERR trap runs only where it would have: in a function, a group or a substitution.
__pipespy_guard_err() {
  local _ps_levels=$((BASH_SUBSHELL - 1)) _ps_depth=$((\${#BASH_LINENO[@]} - 2))
  case $1 in simple) _ps_levels=$((BASH_SUBSHELL + 1)) ;; compound) _ps_levels=$BASH_SUBSHELL ;; esac
  # Within a condition, as here, \`command\` hides the trap and then puts it back.
  command eval "set -- $(builtin trap -p ERR)"
  [[ -z \${3-} ]] || builtin trap "case \\$((\\\${#BASH_LINENO[@]} > $_ps_depth || BASH_SUBSHELL > $_ps_levels)) in 1) $3
  esac" ERR
}`;

const SH_HOOK = `__pipespy_hook() {
  local _ps_status=$? _ps_options=$-
  __pipespy_start "$1" "$2" "$3" "$_ps_options"
  return "$_ps_status"
}`;

/** Such as `Killed`. By then sh has the script's standard error back. What bash says there has the hooks' text in it. */
const PASS_ON_WORDS = `    case $_ps_said in '' | unsure) ;; *) command echo "$_ps_said" >&${OUTPUT_COPY} ;; esac\n`;

/** `1<>` neither waits for a reader nor dies without one. */
export function hookFunctions(dialect: Dialect, { folder, base }: HookPaths, spare: number): string {
  const pathOf = (name: string): string => quoted(`${folder}/${name}`);
  const [lock, answers, requests] = [pathOf('lock'), pathOf('answers'), pathOf('requests')];
  const under = quoted(`${base}/`);
  return `__pipespy=__pipespy_hook
${dialect === 'bash' ? BASH_HOOK : SH_HOOK}
${observerFunction(dialect === 'bash', lock, requests)}
__pipespy_start() {
  local _ps_pid="\${BASHPID-}" _ps_done= _ps_out _ps_back _ps_err _ps_signals _ps_rest TMOUT=
  [ -p ${lock} ] || return
  [ -n "$_ps_pid" ] || IFS=' ' command read -r _ps_pid _ps_rest </proc/self/stat || _ps_pid=$(exec sh -c 'echo $PPID')
  ${observerStart(dialect === 'bash')}
  { command read -r _ps_rest <${lock} && {
    command echo start "$_ps_pid" "$@" 1<>${requests}
    IFS=, command read -r _ps_done _ps_out _ps_back _ps_err _ps_signals <${answers} || _ps_done=
  }; } ${OUTPUT_COPY}>&1 || return
  if [ -n "$_ps_done" ]; then
    [ -z "$_ps_back" ] || (exec ${spare}<${under}"$_ps_back"; command cat <&${spare} ${spare}<&- &)
    [ -z "$_ps_out" ] || command exec >>${under}"$_ps_out"
    case $_ps_err in '') ;; =) command exec ${spare}>&1 ;; *) command exec ${spare}>>${under}"$_ps_err" ;; esac
    _ps_rest="__pipespy_end \\"\\$?\\" $_ps_pid $_ps_done"
    case $- in
      *x*) _ps_rest="{ $_ps_rest unsure; } 2>/dev/null" ;;
      *) command exec 2>>${under}"$_ps_done" ;;
    esac
    command trap "$_ps_rest" EXIT
    [ "$3" = itself ] || [ -z "$_ps_signals" ] || command eval "command trap : $_ps_signals"
  fi
  command echo "opened $_ps_pid" 1<>${requests}
}
# The wrapper's standard error was the pipe $3. The shell has spoken there if a signal killed the command.
__pipespy_end() {
  local _ps_said="\${4-}" _ps_rest TMOUT=
  set +e${dialect === 'bash' ? '; command trap - ERR' : ''}
  command exec ${OUTPUT_COPY}>&2 2>/dev/null
  if [ -p ${lock} ] && command exec ${spare}<${under}"$3"; then
    [ "$1" -le 128 ] || [ -n "$_ps_said" ] || { command echo 1<>${under}"$3"; command read -r _ps_said <&${spare}; }
${dialect === 'sh' ? PASS_ON_WORDS : ''}    command echo "end $2 $1 \${_ps_said:+signal}" 1<>${requests}
    command exec <&- >&- ${OUTPUT_COPY}>&-
    while command read -r _ps_rest <&${spare} && [ "$_ps_rest" != passed ]; do :; done
  fi
  # After Ctrl-C, bash goes on with a script unless its command has died of the signal.
  [ "$1" != 130 ] || { command trap - INT; command kill -s INT "$2"; }
}
`;
}

/** Goes in front of the text, on its first line. */
export function loadingOf({ folder }: HookPaths): string {
  return `{ . ${quoted(`${folder}/hooks`)}; } 2>/dev/null; `;
}
