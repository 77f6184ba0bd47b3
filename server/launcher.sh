# Runs before Node, which changes signals, descriptors and limits before any of our code runs.
# What it finds goes to system/inheritance.ts, in variables named PIPESPY_*.
# The build joins these lines into one, so every command ends in a semicolon.

# A recipe of make with no pipeline in it has nothing to tap, and needs no Node. Only bash would miss the
# variables that sh has dropped for their names.
case "${PIPESPY_STATE-}${1-} ${2-}" in '--script '*sh)
  pipespy_text=;
  for pipespy_word; do pipespy_flag=$pipespy_text; pipespy_text=$pipespy_word; done;
  case "$2 ${3-} $pipespy_text" in
    *'|'*) ;;
    'sh -'* | '/bin/sh -'*) [ "${pipespy_flag#-*c}" ] || { shift; exec "$@"; } ;;
    'bash -'* | '/bin/bash -'*)
      LC_ALL=C grep -qzv '^[A-Za-z_][A-Za-z0-9_]*=' /proc/$$/environ 2>/dev/null ||
        [ $? != 1 ] || [ "${pipespy_flag#-*c}" ] || { shift; exec "$@"; } ;;
  esac ;;
esac;

# Where sh is bash, SHELLOPTS may have set these.
set +aefu;

# Only a run that starts commands needs to know all that it inherited. -x may end a cluster of switches.
pipespy_runs=;
for pipespy_word; do
  case $pipespy_word in
    --run | --run=* | --script | --script=*) pipespy_runs=1 ;;
    --* | -[bisLN]*) ;;
    -*x*) pipespy_runs=1 ;;
  esac;
done;

# The limits on open files come first, since under a very low one even a redirection fails.
# Reading them costs a fork, which a single tap skips if it may have plenty.
PIPESPY_LIMITS=;
[ -z "$pipespy_runs" ] && ulimit -Sn 1024 2>/dev/null || PIPESPY_LIMITS=$(ulimit -Sn; ulimit -Hn);
pipespy_soft=${PIPESPY_LIMITS%%[!0-9]*};
pipespy_hard=${PIPESPY_LIMITS##*[!0-9]};
# Node opens about 20 for itself, and crashes if it cannot.
pipespy_needed=24;
pipespy_check_limit() {
  [ "${pipespy_hard:-$pipespy_needed}" -ge $pipespy_needed ] && return;
  echo "pipespy: the limit of $pipespy_hard open files is too low; raise it with ulimit -n" >&2;
  exit 2;
};
pipespy_check_limit;
[ "${pipespy_soft:-$pipespy_needed}" -ge $pipespy_needed ] || ulimit -Sn $pipespy_needed;

# A shell cannot trap a signal that was ignored when it started, so one that does not arrive was ignored.
PIPESPY_IGNORED=;
for pipespy_signal in HUP INT QUIT TERM PIPE ALRM USR1 USR2 TSTP TTIN TTOU ${pipespy_runs:+ABRT URG VTALRM WINCH XCPU XFSZ}; do
  pipespy_arrived=;
  trap pipespy_arrived=1 $pipespy_signal;
  kill -s $pipespy_signal $$;
  [ -n "$pipespy_arrived" ] || PIPESPY_IGNORED="$PIPESPY_IGNORED SIG$pipespy_signal";
  # Ignoring it for a moment drops one that is blocked, and would otherwise reach Node.
  trap '' $pipespy_signal;
  trap - $pipespy_signal;
done;

# Opened the wrong way round, a descriptor fails just as a closed one does.
PIPESPY_CLOSED=;
true 9>&2 || PIPESPY_CLOSED=2;
true 2>/dev/null 9<&0 || { exec 0>/dev/null; PIPESPY_CLOSED="$PIPESPY_CLOSED 0"; };
true 2>/dev/null 9>&1 || { exec 1</dev/null; PIPESPY_CLOSED="$PIPESPY_CLOSED 1"; };

# The other descriptors, which also count against a low limit. sh can name only those up to 9,
# and has one of its own open on this file.
PIPESPY_OPEN=;
if [ -n "$pipespy_runs" ] || [ "${pipespy_hard:-1024}" -lt 1024 ]; then
  for pipespy_fd in 3 4 5 6 7 8 9; do
    true 2>/dev/null <&$pipespy_fd && PIPESPY_OPEN="$PIPESPY_OPEN $pipespy_fd";
  done;
  for pipespy_fd in /dev/fd/??*; do
    [ -e "$pipespy_fd" ] && ! [ "$pipespy_fd" -ef "$0" ] && PIPESPY_OPEN="$PIPESPY_OPEN ${pipespy_fd##*/}";
  done;
  for pipespy_fd in $PIPESPY_OPEN; do pipespy_needed=$((pipespy_needed + 1)); done;
  pipespy_check_limit;
fi;

pipespy_start() {
  export PIPESPY_LIMITS PIPESPY_IGNORED PIPESPY_CLOSED PIPESPY_OPEN;
  exec node "$@";
};
[ -n "$pipespy_runs" ] || pipespy_start "$0" "$@";

# sh has already dropped and changed variables, and Node would replace bytes, but /proc has the original.
# Without it, what sh passes on has to do. Linux takes 128 KB in one variable, so the copy goes in parts,
# and not at all if it might leave no room for the arguments.
{
  { pipespy_copy=$(base64 -w 100000); } </proc/self/environ || pipespy_copy=$(/usr/bin/env -0 | base64);
  /usr/bin/env -S -i >/dev/null && export PIPESPY_ENV_EXPANDS=1;
} 2>/dev/null;
if [ -n "$pipespy_copy" ] && [ ${#pipespy_copy} -le 800000 ]; then
  pipespy_count=0;
  for pipespy_part in $pipespy_copy; do
    export "PIPESPY_ENV_$pipespy_count=$pipespy_part";
    pipespy_count=$((pipespy_count + 1));
  done;
  # These are meant for the commands. Only --no-addons is for us too.
  case " $NODE_OPTIONS " in
    *[[:space:]]--no-addons[[:space:]]*) NODE_OPTIONS=--no-addons ;;
    *) unset NODE_OPTIONS ;;
  esac;
  unset NODE_CHANNEL_FD NODE_COMPILE_CACHE NODE_DEBUG NODE_DEBUG_NATIVE NODE_EXTRA_CA_CERTS NODE_ICU_DATA
    NODE_PENDING_DEPRECATION NODE_PRESERVE_SYMLINKS NODE_PRESERVE_SYMLINKS_MAIN NODE_UNIQUE_ID
    NODE_USE_ENV_PROXY NODE_USE_SYSTEM_CA NODE_V8_COVERAGE OPENSSL_CONF UV_THREADPOOL_SIZE UV_USE_IO_URING;
fi;

pipespy_start "$0" "$@";
