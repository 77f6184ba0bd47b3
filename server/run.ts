// A run from start to end: get ready, copy, close the output, and only then see to the people watching.
import type { Ending } from '../shared/status.ts';
import type { Settings } from './cli/settings.ts';
import { now } from './clock.ts';
import { attempt, causeOf } from './errors.ts';
import { type Exit, STATUS } from './exit.ts';
import { Messages, summaryOf } from './messages.ts';
import { readCounts } from './pipe/counts.ts';
import { Pipe } from './pipe/pipe.ts';
import type { Outcome } from './pipe/plan.ts';
import { PumpThread } from './pipe/pump-thread.ts';
import { libcFailure } from './platform/libc.ts';
import type { Session } from './session.ts';
import { dieBy, ENDING_SIGNALS, isIgnored } from './signals.ts';
import { isErrorOnOutput, isTerminal, pipeOn, release, stderr } from './stdio.ts';

/** However stuck the tidying up may be, a signal ends the process. */
const SIGNAL_DEADLINE_MILLISECONDS = 5000;

/** A signal, which may come at any time and cuts every wait short. */
export class Interruption {
  signal: NodeJS.Signals | null = null;
  readonly arrived = new Promise<void>((resolve) => {
    for (const signal of ENDING_SIGNALS) {
      process.on(signal, () => {
        this.signal ??= signal;
        setTimeout(dieBy, SIGNAL_DEADLINE_MILLISECONDS, this.signal);
        resolve();
      });
    }
  });
}

function isWatched({
  display,
  web,
  group,
  check,
  report,
  hold,
  breakPattern,
  breakOnMalformed,
}: Settings): boolean {
  return (
    display !== 'none' || [web, group, check, report, hold, breakPattern, breakOnMalformed].some(Boolean)
  );
}

/** The consumer sees the end of input, and the producer a closed pipe, while the views stay up. */
function closePipes(outcome: Outcome): Outcome {
  attempt(() => release(0));
  try {
    release(1);
    return outcome;
  } catch (error) {
    return outcome.ended === 'eof'
      ? { ended: 'error', cause: `cannot write the output: ${causeOf(error)}` }
      : outcome;
  }
}

export async function run(settings: Settings): Promise<Exit> {
  const { files, format, rateLimit } = settings;
  const messages = new Messages(settings.name);
  const pipes = { input: pipeOn(0), output: pipeOn(1) };
  const watched = isWatched(settings);
  const plan = { files, input: 0, output: 1, format, rateLimit, watched };
  const pipe = new Pipe(new PumpThread(watched), plan, settings.buffer);
  let session: Session | undefined;
  if (watched)
    session = await (await import('./preflight.ts')).openSession({ settings, pipe, messages, pipes });

  // nohup sends standard error to the output, where a summary would be taken for data.
  stderr.isSilenced = isIgnored('SIGHUP') && isErrorOnOutput() && !(await isTerminal(2));
  const interruption = new Interruption();
  let hasFailed = false;
  pipe.on('warning', ({ text }) => messages.say(text));
  pipe.on('libc-failed', ({ cause }) => messages.sayLibcFailed(cause));
  pipe.on('input-failed', ({ cause }) => {
    hasFailed = true;
    messages.say(cause);
  });
  await session?.start();
  pipe.start();
  await Promise.race([new Promise((resolve) => pipe.once('done', resolve)), interruption.arrived]);
  pipe.stop();
  const endedAt = now();
  const outcome = pipe.outcome && closePipes(pipe.outcome);
  // Ctrl-C ends the producer too. If that was the reason for the end of input, our own signal is next in line.
  await new Promise(setImmediate);

  if (libcFailure) messages.sayLibcFailed(libcFailure);
  if (outcome?.ended === 'error') messages.say(outcome.cause);
  const mayDieOfPipe = !isIgnored('SIGPIPE');
  if (outcome?.ended === 'consumer-closed' && !mayDieOfPipe)
    messages.say('cannot write the output: broken pipe');
  const natural = !outcome || interruption.signal ? 'signal' : outcome.ended;
  const ending: Ending = natural === 'eof' && hasFailed ? 'error' : natural;
  const summary = summaryOf(readCounts(pipe.ring), (endedAt - pipe.startedAt) / 1000);
  let status = STATUS.ok;
  if (session) {
    status = await session.end({ ending, isWhole: natural === 'eof', endedAt, summary }, interruption);
  } else {
    const sharesTerminal = await isTerminal(2);
    const patience = { pipes, stop: interruption.arrived, waitsForStragglers: false, ownMode: null };
    const isWelcome =
      !sharesTerminal || (await (await import('./terminal/last-word.ts')).awaitLastWord(patience));
    if (isWelcome) messages.tell(summary);
  }
  if (interruption.signal) return interruption.signal;
  if (ending === 'consumer-closed') return mayDieOfPipe ? 'SIGPIPE' : STATUS.failed;
  return ending === 'error' ? STATUS.failed : status;
}
