// The shell function behind observer-text.ts. commands/hook-notes.ts has the other side.
// In bash the variables are arrays by the pipeline's id: those are never exported, and under lastpipe a loop
// does not count for the one around it.

/** Stands for the wrapper of a single command, which has none. */
export const NO_WRAPPER = 0;
export const WITHOUT_WRAPPER = `__pipespy_wrapper[0]=${NO_WRAPPER} __pipespy_reads[0]=0\n`;

/** Counts, and expands to no word at all, so that `set -x`, `$?` and `$_` show nothing of it. */
export function countingWord(isBash: boolean, id: number): string {
  return isBash
    ? `\${__pipespy_reads[${id}]+\${__pipespy:0:++__pipespy_reads[${id}]*0}}`
    : `\${__pipespy_reads+\${__pipespy##[_$((__pipespy_reads+=1))]*}}`;
}

/** For a hook, whose `$1` is its pipeline's id. */
export function observerStart(isBash: boolean): string {
  return isBash
    ? '__pipespy_wrapper[$1]=$_ps_pid __pipespy_reads[$1]=0'
    : `case $- in
    *a*) set +a; __pipespy_wrapper=$_ps_pid; command unset __pipespy_reads; set -a ;;
    *) __pipespy_wrapper=$_ps_pid __pipespy_reads=0 ;;
  esac`;
}

/** Its arguments are what to do, the pipeline's id, and the details. It keeps `$?`. The paths come quoted. */
export function observerFunction(isBash: boolean, lock: string, requests: string): string {
  const own = isBash ? '[$2]' : '';
  return `__pipespy_observer=__pipespy_observe
__pipespy_observe() {
  local _ps_status=$? _ps_note= _ps_pid="\${__pipespy_wrapper${own}-}" _ps_reads="\${__pipespy_reads${own}-}"
  case $1 in
    rounds) [ "$_ps_status" != 1 ] || [ -z "$_ps_reads" ] || _ps_note="rounds $((_ps_reads - 1)) $3" ;;
    awaits) _ps_note="awaits $3" ;;
    watch) trap "{ __pipespy_observe ended $2 $3 $4 && :; } 2>/dev/null" EXIT; SHLVL=$((SHLVL - $5)); return 0 ;;
    ended) _ps_note="substitution $_ps_status $3 $4" ;;
    compare)
      case $- in *C*) return "$_ps_status" ;; esac
      case $3 in *'
'*) return "$_ps_status" ;; esac
      [ -f "$3" ] && [ -s "$3" ] && [ -w "$3" ] && [ "$3" -ef "$4" ] && _ps_note="emptied $3" ;;
  esac
  [ -n "$_ps_note" ] && [ -n "$_ps_pid" ] && [ -p ${lock} ] &&
    command printf 'note %s %s\\n' "$_ps_pid" "$_ps_note" 1<>${requests}
  return "$_ps_status"
}`;
}
