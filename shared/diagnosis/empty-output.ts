// A command that has put out nothing. Many succeed in silence, so that is said only where a later one needed it.
import type { Diagnosis } from '../frame/frame.ts';
import { plural } from '../units.ts';
import { failureOf } from './failure-words.ts';
import { amountOf, forEachStep, hasMatchedNothing, isEmpty, isFilter, later, type Step } from './rule.ts';
import { unseenBytesAt } from './unseen-bytes.ts';

/** These take whatever comes, as a log or as a list of things to do, and nothing is fine with them. */
const TAKES_ANYTHING = /^(tee|cat|logger|ts|less|more|xargs|parallel|while-loop|g?zip|xz|zstd)$/;
/** Their silence is an answer, or they work for their effect. */
const MAY_BE_SILENT =
  /^(true|:|diff|cmp|comm|git|tar|xargs|split|sqlite3|psql|mysql|make|rsync|sponge|dd|sleep|mkdir|cp|mv|rm|touch|\w+sum)\b|^uniq\b.*\s-\w*[dD]|^(join|grep)\b.*\s-v|^find\b.*\s-(exec|delete|m?newer|[acm](time|min)|size|empty|perm)/;
/** These are run for the lines that they pick or count. */
const WANTS_LINES = /grep$|^(rg|[gm]?awk|sed|jq|cut|sort|head|tail|wc|less)$/;

function putOutNothing(step: Step, after: string = ''): Diagnosis {
  const { name, number, command, input, output, next } = step;
  const common = { command: number, tone: 'warning', stage: (input ?? output).id } as const;
  if (command.errors.length > 0 && !input?.status.bytes && WANTS_LINES.test(next?.command.name ?? '')) {
    const lines = command.hasMoreErrors ? 'its lines' : plural(command.errors.length, 'line');
    return {
      ...common,
      kind: 'data-on-stderr',
      text: `${name} wrote ${lines} to standard error and none to its output${after}.`,
      next: `If those are the data, put \`2>&1\` after ${command.name}.`,
      title: `${command.name} wrote only errors`,
    };
  }
  const what = `${name} ${input ? `took ${amountOf(input.status)} and ` : ''}put out nothing${after}`;
  const found = { ...common, kind: 'no-output', text: `${what}.`, title: `${command.name} put out nothing` };
  return unseenBytesAt(step, what, found) ?? found;
}

/** For a command that has failed with no input: the first of those before it that had none to give. */
export function emptyBefore(failed: Step): Diagnosis | undefined {
  let first = failed.previous;
  if (!first || !isEmpty(first.output)) return undefined;
  while (first.previous && isEmpty(first.input)) first = first.previous;
  if (/^(true|:)$/.test(first.command.name)) return undefined;
  const outcome = hasMatchedNothing(failed.command)
    ? `${failed.name} had nothing to match`
    : failureOf(failed);
  return { ...putOutNothing(first, `, and then ${outcome}`), tone: 'alarm' };
}

export const emptyOutput = forEachStep((step) => {
  const { command, input, output, next } = step;
  if (!isEmpty(output) || command.exit?.status !== 0 || input?.status.bytes === 0) return null;
  if (MAY_BE_SILENT.test(command.text) || command.isReadInPart) return null;
  const found = putOutNothing(step);
  // A last command that succeeds in silence is not at fault, unless something it cannot see may have silenced it.
  if (!next) return isFilter(command) && found.kind === 'unseen-bytes' && found;
  const isNeeded = later(step).some((one) => !TAKES_ANYTHING.test(one.command.name));
  const isLog = TAKES_ANYTHING.test(next.command.name) && next.command.name !== 'cat';
  return (isFilter(command) ? next.command.name !== 'xargs' : isNeeded && !isLog) && found;
});
