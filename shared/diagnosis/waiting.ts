// What a still pipeline waits for. After a signal that is the diagnosis, since that is how a hung job ends.
import type { Diagnosis } from '../frame/frame.ts';
import type { CommandWait } from '../status.ts';
import { amountOf, type Rule, type Step } from './rule.ts';

const WAITS: Record<CommandWait['on'], (wait: CommandWait) => string> = {
  'fifo-open': ({ what }) =>
    `to open ${what ? `the FIFO ${what}` : 'a FIFO'}, whose other end nothing has opened`,
  fifo: ({ what }) => `on ${what ? `the FIFO ${what}` : 'a FIFO'}`,
  lock: ({ what, holder }) => `for a lock${what ? ` on ${what}` : ''}${holder ? `, held by ${holder}` : ''}`,
  socket: ({ what }) => `on a socket${what ? ` to ${what}` : ''}`,
  terminal: () => 'for somebody to type at the terminal',
  sleep: () => 'in a sleep',
  input: () => "for pipespy's own standard input",
  output: () => "for pipespy's own output to be read",
};
const NEEDS_ALL = /^(sort|tac|wc|shuf|sponge|column|tail(?!.*\s(-n ?)?\+\d)|jq\b.*\s(-\w*s|--slurp))\b/;
const UNBUFFERED: [program: RegExp, cure: string][] = [
  [/grep$|^rg$/, '--line-buffered'],
  [/^sed$/, 'sed -u'],
  [/^jq$/, 'jq --unbuffered'],
  [/^[gm]?awk$/, 'fflush()'],
  [/^python[\d.]*$|\.py$/, 'python3 -u'],
  [/^perl$/, '$| = 1'],
  [/^(cut|tr|uniq|paste|nl)$/, 'stdbuf -oL'],
];
const CURED = /--line-buffered|--unbuffered|\s-u\b|fflush|stdbuf|\$\| *=/;

function wasInterrupted({ output, command }: Step): boolean {
  return output.status.ended === 'signal' || command.exit?.isAfterSignal === true;
}

function about(step: Step, kind: string, words: string): Diagnosis {
  const tone = wasInterrupted(step) ? 'warning' : 'calm';
  return { kind, command: step.number, text: `${step.name} ${words}.`, tone };
}

function waitOf(step: Step | undefined): Diagnosis | undefined {
  const wait = step?.command.wait;
  if (!step || !wait) return undefined;
  const child = wait.program === step.command.name || wait.on === 'sleep' ? '' : `, in ${wait.program},`;
  const verb = wasInterrupted(step)
    ? `had been waiting${child} ${Math.round(wait.seconds)}s`
    : `is waiting${child}`;
  return about(step, 'waiting', `${verb} ${WAITS[wait.on](wait)}`);
}

/** Lines have gone into it, or it is their source, and none have come out. */
function heldBack(step: Step): Diagnosis | undefined {
  const { command, input, output } = step;
  const isStill = command.wait?.on === (input ? 'input' : 'sleep');
  if (!isStill || output.status.bytes > 0 || command.redirects || input?.status.bytes === 0) return undefined;
  const had = input ? `has had ${amountOf(input.status)}, and ` : '';
  if (NEEDS_ALL.test(command.text))
    return about(step, 'waiting', `${had}puts out nothing until the end of its input`);
  const programs = [command.name, command.wait?.program ?? ''];
  const [, cure] = UNBUFFERED.find(([program]) => programs.some((one) => program.test(one))) ?? [];
  if (!cure || command.hasTerminal || CURED.test(command.text)) return undefined;
  const next = `If it has lines to pass on, it is buffering them, and \`${cure}\` stops that.`;
  return { ...about(step, 'buffering', `${had}has put out nothing`), next, tone: 'warning' };
}

export const waiting: Rule = (steps, stages) => {
  if (stages.some(({ status }) => status.flow.held)) return null;
  const waitsOn = (pattern: RegExp): Step | undefined =>
    steps.find(({ command }) => pattern.test(command.wait?.on ?? ''));
  const [first, last] = [steps[0], steps.at(-1)];
  return (
    waitOf(waitsOn(/^(fifo-open|lock|terminal)$/)) ??
    steps.map(heldBack).find(Boolean) ??
    waitOf(waitsOn(/^(fifo|socket)$/)) ??
    waitOf(waitsOn(/^sleep$/)) ??
    waitOf(last?.command.wait?.on === 'output' ? last : undefined) ??
    waitOf(first?.command.wait?.on === 'input' && !first.input ? first : undefined)
  );
};
