// The rows of a script's list, from its state and the stages of each run.

import { diagnosisOf } from '../diagnosis/diagnose.ts';
import { hasFailed, outcomeOf, wasStoppedBySigpipe } from '../frame/commands.ts';
import { type Diagnosis, isBinary, type PipelineRow, type StageRow } from '../frame/frame.ts';
import type { ScriptRow, ScriptState } from '../status.ts';
import { formatCount } from '../units.ts';

export const WHOLE = 'whole';

export function wholeRow(stages: string[]): ScriptRow {
  const counts = { runs: 1, failures: 0, untapped: null, untappedRuns: 0, run: 1 };
  return { id: WHOLE, line: null, text: 'its whole output', ...counts, stages, hasRecords: true };
}

export function isFaulty({ id, failures }: ScriptRow): boolean {
  return failures > 0 && !id.endsWith('+');
}

export function isTraced({ id, tracedRuns }: ScriptRow): boolean {
  return Boolean(tracedRuns) && !id.endsWith('+');
}

/** Follows the diagnosis of a pipeline that has run more than once. */
export function runNote({ run, runs, failures }: Pick<ScriptRow, 'run' | 'runs' | 'failures'>): string {
  if (runs === 1) return '';
  const others = failures > 1 ? `, and the last of ${formatCount(failures)} that failed` : '';
  return ` That was run ${formatCount(run)} of ${formatCount(runs)}${others}.`;
}

export function diagnosisOfRow(row: ScriptRow | undefined, stages: StageRow[]): Diagnosis | null {
  const diagnosis = diagnosisOf(stages);
  return diagnosis && row
    ? { ...diagnosis, text: diagnosis.text + (diagnosis.tone === 'calm' ? '' : runNote(row)) }
    : diagnosis;
}

function stateOf(
  row: ScriptRow,
  stages: StageRow[],
  { hasEnded }: ScriptState,
): Pick<PipelineRow, 'state' | 'tone'> {
  if (row.untapped !== null) return { state: `untapped: ${row.untapped}`, tone: 'calm' };
  const skipped = row.untappedRuns > 0 ? `${formatCount(row.untappedRuns)} untapped: too many at once` : '';
  if (stages.length === 0)
    return { state: skipped || (hasEnded ? 'did not run' : 'not run yet'), tone: 'calm' };
  const also = (state: string): string => [state, skipped].filter(Boolean).join('; ');
  const statuses = stages.map(({ status }) => status);
  if (statuses.some(({ flow }) => flow.held)) return { state: also('HELD'), tone: 'warning' };
  const diagnosis = diagnosisOf(stages);
  if (diagnosis && diagnosis.tone !== 'calm')
    return { state: also(diagnosis.title ?? 'see its diagnosis'), tone: 'alarm' };
  if (statuses.some(({ ended }) => !ended)) return { state: also('running'), tone: 'calm' };
  if (statuses.some(({ ended }) => ended === 'signal'))
    return { state: also('interrupted'), tone: 'warning' };
  const commands = statuses.flatMap(({ command }) => command ?? []);
  const expected = commands.findLast(
    (command) => command.exit?.status && !wasStoppedBySigpipe(command) && !hasFailed(command),
  );
  return expected
    ? { state: also(`${expected.name}: ${outcomeOf(expected)}, expected`), tone: 'calm' }
    : { state: also('ok'), tone: 'good' };
}

export function pipelineRow(
  row: ScriptRow,
  stages: StageRow[],
  script: ScriptState,
  isChosen: boolean,
): PipelineRow {
  const { stages: _ids, ...rest } = row;
  const last = stages.at(-1)?.status;
  const isCounted = last && !isBinary(last) && !(last.command?.redirects && last.bytes === 0);
  const matches = stages.flatMap(({ status }) => status.trace?.matches ?? []);
  return {
    ...rest,
    isChosen,
    ...(matches.length > 0 && { matches }),
    linesOut: isCounted ? last.lines : null,
    ...stateOf(row, stages, script),
  };
}
