// Runs commands against each other, and prints each figure beside its target.
import pty from '@lydell/node-pty';
import { Sandbox } from '../../e2e/support/program.js';

export const box = new Sandbox();
export const ROUNDS = Number(process.env.ROUNDS ?? 9);

export function quantile(values, share = 0.5) {
  return values.toSorted((one, other) => one - other)[Math.floor((values.length - 1) * share)];
}

export function report(measure, value, unit, limit) {
  const isMet = limit?.most === undefined ? value >= limit?.least : value <= limit.most;
  const target =
    limit &&
    `${limit.most === undefined ? `≥ ${limit.least}` : `≤ ${limit.most}`}${unit}${isMet ? '' : ', MISSED'}`;
  console.log(`| ${measure} | ${Number(value.toPrecision(3))}${unit} | ${target ?? ''} |`);
}

/** Starts a script on a pty that reads everything and draws nothing. */
export function startOnTerminal(script, onData = () => {}) {
  const terminal = pty.spawn('bash', ['-c', script], {
    cols: 120,
    rows: 40,
    cwd: box.folder,
    env: { ...box.env, TERM: 'xterm-256color' },
  });
  const job = {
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
export async function race(contestants, rounds = ROUNDS) {
  const times = Object.fromEntries(Object.keys(contestants).map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, contestant] of Object.entries(contestants)) {
      const started = performance.now();
      const { status, milliseconds } = await (typeof contestant === 'string'
        ? box.run(contestant)
        : contestant());
      if (status !== 0) throw new Error(`${name} ended with status ${status}`);
      if (round > 0) times[name].push(milliseconds ?? performance.now() - started);
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, all]) => [name, quantile(all)]));
}

/** Races `cat FILE | X | cat >/dev/null`, after comparing each X's output with the file. */
export async function raceThrough(file, stages, rounds) {
  const contestants = {};
  for (const [name, stage] of Object.entries(stages)) {
    const [command, start = (script) => box.run(script)] = [stage].flat();
    const through = (consumer) => start(`set -o pipefail; cat "${file}" | ${command} | ${consumer}`);
    if ((await through(`cmp - "${file}"`)).status !== 0) throw new Error(`${name} changed the data`);
    contestants[name] = () => through('cat > /dev/null');
  }
  return race(contestants, rounds);
}

export function versus(measure, times, name, rival, limit) {
  report(
    `${measure}: ${Math.round(times[name])} ms, against ${Math.round(times[rival])} ms for \`${rival}\``,
    times[name] / times[rival],
    'x',
    limit,
  );
}
