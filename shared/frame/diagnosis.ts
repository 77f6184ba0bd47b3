// One sentence on what is wrong with a pipeline. It says nothing that the figures do not prove.
import type { ConsumerExit, Status } from '../status.ts';
import { formatBytes, formatCount, plural } from '../units.ts';
import { isFault, outcomeOf, wasStoppedBySigpipe } from './commands.ts';
import { type Diagnosis, isBinary, type StageRow } from './frame.ts';

/** A tap that spends more of its time than this on one side is waiting on it. */
const WAITS = 0.5;
/** A command has to have been at work for this long before it is called slow. Rates come twice a second. */
const SETTLED = { seconds: 2, buckets: 4 };
/** So many records have to be null before that is said of a stream that still flows. */
const ENOUGH_NULLS = 10;
/** Once this much has passed, a slower command further on would have filled its pipe. */
const PIPE_BYTES = 262144;

/** The command whose output is the stage at `index`. */
function writerOf(stages: StageRow[], index: number): string {
  return stages[index]?.status.command?.name ?? stages[index - 1]?.feeds ?? 'the command here';
}

function amountOf(status: Status): string {
  return isBinary(status) ? formatBytes(status.bytes) : plural(status.lines, 'line');
}

/** Whether bytes moved that long ago. The first few may only have filled a pipe that nobody reads yet. */
function hasSettled({ rates }: Status, skipped: number): boolean {
  return rates.slice(0, -SETTLED.buckets).filter((rate) => rate > 0).length > skipped;
}

interface Pace {
  text: string;
  /** How long it has held up the others. 0 for a command that is only silent. */
  lostSeconds: number;
}

/** What the taps before and after a command show of its pace. `index` is that of the one after. */
export function paceOf(stages: StageRow[], index: number): Pace | null {
  const [before, after] = [stages[index - 1]?.status, stages[index]?.status];
  if (
    !before ||
    !after ||
    after.flow.held ||
    after.waiting.producer <= WAITS ||
    after.command?.route === 'direct'
  )
    return null;
  const name = writerOf(stages, index);
  const isBlocked = before.waiting.consumer > WAITS;
  const blocked = before.waiting.consumer * before.seconds;
  const overrun = before.ended ? after.seconds - before.seconds : 0;
  if (overrun > Math.max(SETTLED.seconds, before.seconds)) {
    const how = `${after.ended ? 'ran' : 'has run'} ${overrun.toFixed(after.ended ? 1 : 0)}s`;
    return { text: `slow: ${name} ${how} past the end of its input`, lostSeconds: overrun + blocked };
  }
  if (after.ended) {
    const wasSlow = isBlocked && before.seconds > SETTLED.seconds;
    return wasSlow ? { text: `slow: ${name} kept both sides waiting`, lostSeconds: blocked } : null;
  }
  const isAtWork = hasSettled(after, 0) || hasSettled(before, 2);
  const isSlow = isBlocked && !before.ended && isAtWork;
  const isFed = (before.lineRate > 0 && !before.ended) || (before.lines > 0 && after.lines === 0);
  // The last command of a pipeline often has no output, and one that is still starting has read nothing.
  const mayBeSilent = !after.command || (index < stages.length - 1 && !after.command.redirects);
  if (isFed && after.waiting.stall && mayBeSilent && (isAtWork || !isBlocked))
    return {
      text: `${isSlow ? 'slow; ' : ''}lines go in, none come out: ${name} buffers or filters`,
      lostSeconds: 0,
    };
  return isSlow ? { text: `slow: ${name} keeps both sides waiting`, lostSeconds: blocked } : null;
}

/** How far a consumer had read, and what it found there. */
function lastRead(status: Status, { bytes, lines, unusual, recordLine }: ConsumerExit): string {
  if (bytes === 0) return 'had read nothing.';
  if (isBinary(status)) return `had read ${formatBytes(bytes)}.`;
  if (recordLine !== null) return `ended after reading line ${formatCount(recordLine)}.`;
  const read = `had read through line ${formatCount(lines)}.`;
  if (unusual === null) return read;
  const found =
    unusual === 1 ? 'one record is' : `${unusual === 0 ? 'no record is' : `${unusual} records are`}`;
  const advice = status.isLockstep ? '' : ' --lockstep names the exact one.';
  return `${read} Just before that, ${found} unusual.${advice}`;
}

/** With its number, since a pipeline may have three of a name. */
function numbered(stages: StageRow[], index: number): { name: string; command?: number } {
  const number = Number.parseInt(stages[index]?.status.command ? (stages[index].status.name ?? '') : '', 10);
  const name = writerOf(stages, index);
  return number ? { name: `${name} (command ${number})`, command: number } : { name };
}

function failure(stages: StageRow[]): Diagnosis | null {
  const failed = stages.flatMap(({ status: { command } }, index) =>
    command?.exit && isFault(command) ? { state: command, index, ...command.exit } : [],
  );
  // A command whose output was closed first only followed the one that closed it.
  const [first] = failed.sort(
    (one, other) => Number(one.wasCutOff) - Number(other.wasCutOff) || one.order - other.order,
  );
  if (!first) return null;
  const { state, index, signal, status } = first;
  const [before, own] = [stages[index - 1], stages[index] as StageRow];
  const { name, command } = numbered(stages, index);
  const common = {
    kind: 'failed',
    command,
    title: `${state.name} failed`,
    tone: 'alarm',
    stage: own.id,
  } as const;
  // That is how grep and its like say that nothing matched.
  if (
    status === 1 &&
    state.errors.length === 0 &&
    before?.status.ended === 'eof' &&
    /grep$|^rg$/.test(state.name)
  ) {
    const text = `${name} matched none of ${amountOf(before.status)}.`;
    return { ...common, kind: 'no-match', text, title: `${state.name} matched nothing`, stage: before.id };
  }
  const how = `${name} ${signal ? 'was' : 'failed with'} ${outcomeOf(state)}`;
  // The last to have stopped reading started it.
  const stopper = stages.findIndex((stage, at) => at > index && !stage.status.command?.exit?.wasCutOff);
  const reader = stopper < 0 ? 'the consumer' : numbered(stages, stopper).name;
  if (wasStoppedBySigpipe(state)) {
    const text = `${name} got SIGPIPE because ${reader} had stopped reading, and pipefail makes that status 141.`;
    return { ...common, kind: 'sigpipe', text, title: 'SIGPIPE under pipefail' };
  }
  if (first.wasCutOff)
    return { ...common, text: `${how}, once ${reader} had stopped reading.`, tone: 'warning' };
  const consumer = before?.status.consumer;
  return before && consumer?.bytes
    ? { ...common, text: `${how}. It ${lastRead(before.status, consumer)}`, stage: before.id }
    : { ...common, text: `${how}.` };
}

/** Of the consumers that have gone, the last took the others down. Its exit status is not ours to know. */
function earlyExit(stages: StageRow[]): Diagnosis | null {
  const stage = stages.findLast(({ status }) => status.consumer);
  const consumer = stage?.status.consumer;
  if (!stage || !consumer || (stage.status.command && stage !== stages.at(-1))) return null;
  const name = stage.feeds ?? 'The consumer';
  const words = lastRead(stage.status, consumer);
  const isCalm = consumer.unusual === null;
  const text =
    isCalm || consumer.recordLine !== null ? `${name} ${words}` : `${name} stopped early. It ${words}`;
  return {
    kind: 'stopped-early',
    text,
    tone: isCalm ? 'calm' : 'warning',
    stage: isCalm ? undefined : stage.id,
  };
}

/** What is wrong with a command's output, given its input. The worst kind comes first. */
const OUTPUT_FAULTS: ((name: string, output: Status, input: Status | undefined) => string | false)[] = [
  (name, { ended, bytes, command }, input) =>
    ended === 'eof' &&
    bytes === 0 &&
    !command?.redirects &&
    input?.bytes !== 0 &&
    `${name} ${input ? `took ${amountOf(input)} and ` : ''}put out nothing.`,
  (name, { onlyNull, ended, lines }, input) =>
    onlyNull !== undefined &&
    !input?.onlyNull &&
    (ended !== null || lines >= ENOUGH_NULLS) &&
    `${name} puts out only null${onlyNull === 'sampled' ? ', in the sampled records' : ''}.`,
  (name, { checks: { malformed, share }, command }, input) =>
    malformed > 0 &&
    !command?.hasErrorsInOutput &&
    !input?.checks.malformed &&
    `The output of ${name} has ${share < 1 ? 'at least ' : ''}${plural(malformed, 'malformed record')}.`,
];

function badOutput(stages: StageRow[], faults = OUTPUT_FAULTS): Diagnosis | null {
  for (const faultOf of faults) {
    for (const [index, { id, status }] of stages.entries()) {
      const before = stages[index - 1];
      const text = (before || status.command) && faultOf(writerOf(stages, index), status, before?.status);
      // With no output to look at, the input tells more.
      if (text)
        return {
          kind: 'output',
          command: numbered(stages, index).command,
          text,
          tone: 'warning',
          stage: status.bytes === 0 ? before?.id : id,
        };
    }
  }
  return null;
}

/** Between separate taps, the table marks the gap instead. */
function slowCommand(stages: StageRow[]): Diagnosis | null {
  // While some still run, a command that has ended holds none of them up.
  const hasEnded = stages.every(({ status }) => status.ended);
  const paces = stages.flatMap(
    ({ status }, index) => (status.command && (hasEnded || !status.ended) && paceOf(stages, index)) || [],
  );
  const [pace] = paces.sort((one, other) => other.lostSeconds - one.lostSeconds);
  if (pace) return { kind: 'slow', text: `${pace.text}.`, tone: 'warning' };
  const first = stages[0]?.status;
  const setsPace =
    first?.command &&
    stages.length > 1 &&
    first.bytes > PIPE_BYTES &&
    (first.ended ? first.seconds > SETTLED.seconds : hasSettled(first, 0)) &&
    stages.every(({ status }) => status.waiting.producer > 0.9);
  return setsPace
    ? { kind: 'slow', text: `slow: the other commands wait on ${first.command?.name}.`, tone: 'calm' }
    : null;
}

export function diagnosisOf(stages: StageRow[]): Diagnosis | null {
  if (stages.some(({ status }) => status.ended === 'signal')) return null;
  const place = stages[0]?.status.command?.inScript?.place;
  if (place !== undefined) {
    // A script's pipeline may well put out nothing, or null, or take its time.
    const found =
      failure(stages) ?? (stages[0]?.status.isChecked ? badOutput(stages, OUTPUT_FAULTS.slice(-1)) : null);
    return found && { ...found, text: `${place}: ${found.text}` };
  }
  const exit = earlyExit(stages);
  return (
    failure(stages) ??
    (exit?.tone === 'calm' ? null : exit) ??
    badOutput(stages) ??
    slowCommand(stages) ??
    exit
  );
}
