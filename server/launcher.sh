# Runs before Node, which resets ignored signals and opens closed descriptors before any of our code runs.
# The build joins these lines into one, so every command ends in a semicolon. None of them starts a process.

# A shell cannot trap a signal that was ignored when it started, so one that does not arrive was ignored.
PIPESPY_IGNORED=;
for pipespy_signal in HUP INT QUIT TERM PIPE ALRM USR1 USR2 TSTP TTIN TTOU; do
  pipespy_arrived=;
  trap pipespy_arrived=1 $pipespy_signal;
  kill -s $pipespy_signal $$;
  [ -n "$pipespy_arrived" ] || PIPESPY_IGNORED="$PIPESPY_IGNORED SIG$pipespy_signal";
  # Ignoring it for a moment drops one that is blocked, and would otherwise reach Node.
  trap '' $pipespy_signal;
  trap - $pipespy_signal;
done;
export PIPESPY_IGNORED;

# Opened the wrong way round, a descriptor fails just as a closed one does.
true 2>/dev/null 9<&0 || exec 0>/dev/null;
true 2>/dev/null 9>&1 || exec 1</dev/null;

# Many taps would grow V8's young generation to 32 MB. Any flag slows Node's start, so only they get this one.
case " $* " in *" --run"* | *" -x "*) exec node --max-semi-space-size=1 "$0" "$@" ;; esac;
exec node "$0" "$@";
