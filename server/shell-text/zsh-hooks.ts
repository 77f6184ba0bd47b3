// The hooks for zsh, which runs a pipeline's last command itself and an EXIT trap when its function returns.
// So a wrapper is a subshell, and reports the status by a call:
//
//   ( __pipespy_hook 1 0; ( __pipespy_enter && :; a ) 2>&7 7>&-; __pipespy_end ) 7>&2 2>/dev/null | …
import type { Pipeline } from 'unbash';
import { type HookPaths, OUTPUT_COPY } from './hook-functions.ts';
import type { Edit, HookPlace } from './hook-text.ts';
import { quoted } from './quoting.ts';

/** A last command that has to stay in the shell gets no hook. */
export function zshHooksFor(
  pipeline: Pipeline,
  source: string,
  { id, spare, mayEndInShell }: HookPlace,
): Edit[] {
  return pipeline.commands.slice(0, mayEndInShell ? -1 : undefined).flatMap((node, index) => {
    const joins = pipeline.operators[index] === '|&';
    const hook = `__pipespy_hook ${id} ${index} ${mayEndInShell ? ',lastpipe' : ','}`;
    const edits: Edit[] = [
      { at: node.pos, text: `( ${hook}; ( { __pipespy_enter && \\:; } 2>/dev/null; ` },
      {
        at: node.end,
        text: `${joins ? ' 2>&1' : ''} ) 2>&${spare} ${spare}>&-; __pipespy_end ) ${spare}>&2 2>/dev/null `,
      },
    ];
    return joins ? [...edits, { at: source.indexOf('|&', node.end), length: 2, text: '| ' }] : edits;
  });
}

export function zshHookFunctions({ folder, base }: HookPaths, spare: number): string {
  const [lock, answers, requests] = ['lock', 'answers', 'requests'].map((name) =>
    quoted(`${folder}/${name}`),
  );
  const under = quoted(`${base}/`);
  return `__pipespy_hook() {
  typeset -g _ps_status=$? _ps_options= _ps_pid= _ps_done=
  [[ ! -o errexit ]] || _ps_options+=e
  [[ ! -o errreturn ]] || _ps_options+=r
  builtin unsetopt localoptions errexit errreturn
  __pipespy_start "$@"
}
__pipespy_enter() {
  builtin unsetopt localoptions
  [[ $_ps_options != *e* ]] || builtin setopt errexit
  [[ $_ps_options != *r* ]] || builtin setopt errreturn
  return $_ps_status
}
__pipespy_start() {
  local _ps_more=$3 _ps_out _ps_back _ps_err _ps_signals _ps_rest
  [[ ! -o pipefail ]] || _ps_more+=,pipefail
  builtin emulate -L zsh
  builtin unsetopt localtraps multios
  [[ -p ${lock} ]] || return 0
  IFS=' ' builtin read -r _ps_pid _ps_rest </proc/self/stat || _ps_pid=$(exec sh -c 'echo $PPID')
  { builtin read -r _ps_rest <${lock} && {
    builtin echo start $_ps_pid $1 $2 simple -$_ps_options$_ps_more 1<>${requests}
    IFS=, builtin read -r _ps_done _ps_out _ps_back _ps_err _ps_signals <${answers} || _ps_done=
  }; } ${OUTPUT_COPY}>&1 || return 0
  if [[ -n $_ps_done ]]; then
    [[ -z $_ps_back ]] || (exec ${spare}<${under}$_ps_back; command cat <&${spare} ${spare}<&- &)
    [[ -z $_ps_out ]] || exec >>${under}$_ps_out
    case $_ps_err in '') ;; '=') exec ${spare}>&1 ;; *) exec ${spare}>>${under}$_ps_err ;; esac
    [[ -z $_ps_signals ]] || builtin trap : \${(s: :)_ps_signals}
  fi
  builtin echo opened $_ps_pid 1<>${requests}
}
# zsh does not say whether a status above 128 came from a signal, so it is taken for one.
__pipespy_end() {
  local _ps_status=$? _ps_rest
  builtin emulate -L zsh
  if [[ -n $_ps_done && -p ${lock} ]]; then
    {
      builtin echo end $_ps_pid $_ps_status signal 1<>${requests}
      exec <&- >&-
      while builtin read -r -u ${spare} _ps_rest && [[ $_ps_rest != passed ]]; do :; done
    } ${spare}<${under}$_ps_done
  fi
  builtin exit $_ps_status
}
`;
}
