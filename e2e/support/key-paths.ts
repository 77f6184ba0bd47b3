// The keys that the program puts out, in a fixed set of runs.
import type { Frame } from '../../shared/frame/frame.ts';
import { type Sandbox, savedRun, until } from './program.ts';
import { watch } from './socket.ts';

const JSON_LINES = `${'{"id":1,"note":null}\n'.repeat(30)}{"id":"x","late":true}\n{"id":\n`;
const TABLE = 'id,name\n1,ann\n2,bob\n3\n4,cy\n';
const WEB = '--web --fullscreen --linger 600 --check --report report';

/** Each run's script, and its input. */
export const RUNS = {
  tap: [`pipespy ${WEB} $SAVE in`, JSON_LINES],
  table: [`pipespy --csv ${WEB} $SAVE in`, TABLE],
  stages: [`pipespy -q --csv --group g -N a in | pipespy --csv --group g -N b ${WEB} $SAVE`, TABLE],
  run: [`pipespy ${WEB} $SAVE --run 'cat in | grep id'`, JSON_LINES],
} satisfies Record<string, [string, string]>;

/** As `a.b` and `a[].b`, with each object and array on the way. */
export function keyPaths(value: unknown, path = ''): string[] {
  if (Array.isArray(value)) return value.flatMap((element) => keyPaths(element, `${path}[]`));
  return Object.entries(value instanceof Object ? value : {}).flatMap(([key, inner]) => {
    const name = path ? `${path}.${key}` : key;
    return [name, ...keyPaths(inner, name)];
  });
}

/** The frames are those of an ended run: with its fields, the inspector, the help, a prompt and a filter. */
export async function outputsOf(box: Sandbox, name: keyof typeof RUNS, save = '--save run.html') {
  const [script, input] = RUNS[name];
  box.write('in', input);
  const job = box.start(script, { SAVE: save });
  job.end();
  const viewer = await watch(await job.link(), { size: { width: 160, height: 50 } });
  const frames: Frame[] = [];
  const after = async (keys: string[], condition: (frame: Frame) => unknown) => {
    viewer.press(...keys);
    frames.push(await viewer.sees(condition));
  };
  const stageCount = name === 'stages' || name === 'run' ? 2 : 0;
  await viewer.sees(
    ({ status, stages }) =>
      status.ended && stages.filter((stage) => stage.status.ended).length === stageCount,
  );
  await after([], ({ fields, records }) => fields && fields.fields.length > 0 && records.rows.length > 0);
  await after(['Enter'], ({ view, page }) => view.overlay?.kind === 'inspector' && page);
  await after(['Escape', '?'], ({ view }) => view.overlay?.kind === 'help');
  await after(['Escape', '/', '1'], ({ view }) => view.prompt?.text === '1');
  await after(['Enter'], ({ view }) => view.filter === '1' && !view.prompt);
  await after(['/', '(', 'Enter'], ({ notice }) => notice);
  const report: unknown = JSON.parse(await until(() => box.read('report')));
  return { frames, report, page: save ? savedRun(await until(() => box.read('run.html'))) : {} };
}
