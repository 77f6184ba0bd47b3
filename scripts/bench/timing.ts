// Runs commands against each other, and prints each figure beside its target.
import pty, { type IPty } from '@lydell/node-pty';
import { present, Sandbox } from '../../e2e/support/program.ts';

export interface Outcome {
  status: number | null;
  /** From a contestant that times only a part of what it does. */
  milliseconds?: number;
}

export type Runner = (script: string) => Promise<Outcome>;
export type Stage = string | [command: string, run: Runner];
type Contestant = string | (() => Promise<Outcome>);
type Limit = { most: number } | { least: number };

interface TerminalJob {
  terminal: IPty;
  screen: string;
  done: Promise<Outcome>;
}

export const box = new Sandbox();
export const ROUNDS = Number(process.env.ROUNDS ?? 9);

export function quantile(values: number[], share = 0.5): number {
  return present(
    values.toSorted((one, other) => one - other)[Math.floor((values.length - 1) * share)],
    'a value',
  );
}

function targetOf(value: number, unit: string, limit: Limit): string {
  const [bound, isMet] =
    'most' in limit ? [`≤ ${limit.most}`, value <= limit.most] : [`≥ ${limit.least}`, value >= limit.least];
  return `${bound}${unit}${isMet ? '' : ', MISSED'}`;
}

export function report(measure: string, value: number, unit: string, limit?: Limit): void {
  const target = limit && targetOf(value, unit, limit);
  console.log(`| ${measure} | ${Number(value.toPrecision(3))}${unit} | ${target ?? ''} |`);
}

/** Starts a script on a pty that reads everything and draws nothing. */
export function startOnTerminal(script: string, onData: (job: TerminalJob) => void = () => {}): TerminalJob {
  const terminal = pty.spawn('bash', ['-c', script], {
    cols: 120,
    rows: 40,
    cwd: box.folder,
    env: { ...box.env, TERM: 'xterm-256color' },
  });
  const job: TerminalJob = {
    terminal,
    screen: '',
    done: new Promise((resolve) => terminal.onExit(({ exitCode }) => resolve({ status: exitCode }))),
  };
  terminal.onData((data) => {
    job.screen = (job.screen + data).slice(-20000);
    if (data.includes('\x1b[c')) terminal.write('\x1b[?62c');
    if (data.includes('\x1b[6n')) terminal.write('\x1b[1;1R');
    onData(job);
  });
  return job;
}

/** A contestant is a script, or a function that runs one. They take turns, so that drift hits all alike. */
export async function race<Name extends string>(
  contestants: Record<Name, Contestant>,
  rounds = ROUNDS,
): Promise<Record<Name, number>> {
  const entries = Object.entries<Contestant>(contestants).map(([name, contestant]) => ({
    name,
    contestant,
    times: [] as number[],
  }));
  for (let round = 0; round <= rounds; round++) {
    for (const { name, contestant, times } of entries) {
      const started = performance.now();
      const { status, milliseconds }: Outcome = await (typeof contestant === 'string'
        ? box.run(contestant)
        : contestant());
      if (status !== 0) throw new Error(`${name} ended with status ${status}`);
      if (round > 0) times.push(milliseconds ?? performance.now() - started);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, quantile(times)])) as Record<
    Name,
    number
  >;
}

/** Races `cat FILE | X | cat >/dev/null`, after comparing each X's output with the file. */
export async function raceThrough<Name extends string>(
  file: string,
  stages: Record<Name, Stage>,
  rounds?: number,
): Promise<Record<Name, number>> {
  const contestants = {} as Record<Name, Contestant>;
  for (const [name, stage] of Object.entries(stages) as [Name, Stage][]) {
    const [command, start] = typeof stage === 'string' ? [stage, (script: string) => box.run(script)] : stage;
    const through = (consumer: string) => start(`set -o pipefail; cat "${file}" | ${command} | ${consumer}`);
    if ((await through(`cmp - "${file}"`)).status !== 0) throw new Error(`${name} changed the data`);
    contestants[name] = () => through('cat > /dev/null');
  }
  return race(contestants, rounds);
}

export function versus<Name extends string>(
  measure: string,
  times: Record<Name, number>,
  name: NoInfer<Name>,
  rival: NoInfer<Name>,
  limit?: Limit,
): void {
  report(
    `${measure}: ${Math.round(times[name])} ms, against ${Math.round(times[rival])} ms for \`${rival}\``,
    times[name] / times[rival],
    'x',
    limit,
  );
}
