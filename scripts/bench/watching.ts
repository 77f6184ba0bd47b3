// What watching costs on everyday pipelines, where the commands and the taps compete for the cores.
import { rmSync } from 'node:fs';
import { INPUTS, RARE_WORD } from './inputs.ts';
import { type Limits, versus } from './table.ts';
import { box, type Contestant, onTerminal, raceThrough, singledOut, takeTurns, timeOnce } from './timing.ts';

const TOP_TEN = ['sort', 'uniq -c', 'sort -rn', 'head'];
const WATCHERS = { pv: '`pv -l -q` in every gap', '-q --run': '`-q --run`', view: '`--run` with the view' };
type Watcher = keyof typeof WATCHERS;
const TARGETS = { '-q --run': { most: 1.1 }, view: { most: 1.2, cpu: 1.3 } };

const quoted = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`;
const run = (flags: string, commands: string[]) => `pipespy ${flags} ${quoted(commands.join(' | '))} > out`;

function waysToRun(commands: string[]): Record<'bash' | Watcher, Contestant> {
  return {
    bash: `${commands.join(' | ')} > out`,
    pv: `${commands.join(' | pv -l -q | ')} > out`,
    '-q --run': run('-q --run', commands),
    view: [run('--run', commands), onTerminal],
  };
}

/** The warm-up checks that all give the same output, since a pipeline that broke early would look fast. */
async function raceToSameOutput<Name extends string>(contestants: Record<Name, Contestant>) {
  let expected: string | undefined;
  for (const [name, contestant] of Object.entries<Contestant>(contestants)) {
    rmSync(box.path('out'), { force: true });
    await timeOnce(name, contestant);
    const output = box.read('out');
    expected ??= output;
    if (!output || output !== expected) throw new Error(`${name} gave the wrong output:\n${output}`);
  }
  return takeTurns(contestants);
}

async function againstBash<Name extends string>(
  title: string,
  contestants: Record<Name | 'bash' | Watcher, Contestant>,
  targets: Partial<Record<Watcher, Limits>> = TARGETS,
) {
  const times = await raceToSameOutput(contestants);
  for (const [name, how] of Object.entries(WATCHERS) as [Watcher, string][])
    versus(`${title}, ${how}`, times, name, 'bash', targets[name]);
  return times;
}

export async function watching() {
  const users = [`zcat "${INPUTS.zippedJson()}"`, 'grep -v login', 'jq -r .user', ...TOP_TEN];
  await againstBash('the top users in 120 MB of JSON lines', waysToRun(users));

  const words = [`cat "${INPUTS.log()}"`, "tr -s ' ' '\\n'", 'tr A-Z a-z', ...TOP_TEN];
  const counted = await againstBash('a word count of 54 MB of log', {
    ...waysToRun(words),
    trace: run(`-q --trace ${RARE_WORD} --run`, words),
  });
  versus('the word count, `-q --trace WORD --run`', counted, 'trace', '-q --run', { most: 1.15 });

  const light = [`cat "${INPUTS.bigLog()}"`, 'grep -v DEBUG', "cut -d ' ' -f 2,3", 'wc -l'];
  await againstBash('`cat | grep | cut | wc` on 360 MB of log', waysToRun(light), {});

  const tap = await raceThrough(INPUTS.json(), {
    'pv -l': singledOut('pv -f -l 2> /dev/null'),
    ours: singledOut('pipespy -q'),
  });
  versus('one tap, `-q`, 1 GB of JSON lines', tap, 'ours', 'pv -l', { most: 1, ownUser: 1 });
}
