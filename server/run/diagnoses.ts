// The diagnoses and traces of a run that has ended, as a log and a report may have them: masked, like a saved page.

import { timeLimit } from '../../shared/clock.ts';
import { diagnosisOf, sampleAt, withRecords } from '../../shared/diagnosis/diagnose.ts';
import type { Diagnosis, TraceSummary } from '../../shared/frame/frame.ts';
import { isWrong } from '../../shared/frame/frame.ts';
import type { Status } from '../../shared/status.ts';
import { type Pipeline, pipelineOf, type Stage, stageRows, traceIn } from '../../shared/viewer/stage.ts';
import type { Settings } from '../cli/settings.ts';
import type { Script } from '../commands/script.ts';
import type { ScriptRun } from '../commands/script-pipeline.ts';
import { isSuspect } from '../commands/suspicion.ts';
import type { Interruption } from '../system/signals.ts';
import { LocalStage } from '../tap/local-stage.ts';
import type { Tap } from '../tap/tap.ts';

/** What is not masked by then is not shown. A busy machine needs longer than a signal leaves us. */
const MASKING_MILLISECONDS = { usual: 10_000, afterSignal: 1500 };

export interface Diagnosed {
  diagnosis: Diagnosis;
  /** The originals, and their statuses as they may be shown. */
  stages: readonly Stage[];
  statuses: Status[];
  /** In a script. */
  run?: ScriptRun;
}

export interface Traced {
  trace: TraceSummary;
  run?: ScriptRun;
}

export function maskingLimit(interruption: Interruption): () => boolean {
  const [usual, short] = [timeLimit(MASKING_MILLISECONDS.usual), timeLimit(MASKING_MILLISECONDS.afterSignal)];
  return () => (interruption.signal ? short() : usual());
}

async function shownCopy(
  stages: readonly Stage[],
  { masking }: Settings,
  isLate: () => boolean,
): Promise<Pipeline> {
  const original = pipelineOf(stages);
  const masked = masking && (await (await import('./masking.ts')).maskedCopy(original, masking, () => {}));
  await masked?.workUntil(isLate);
  return masked ?? original;
}

async function diagnose(
  stages: readonly Stage[],
  settings: Settings,
  isLate: () => boolean,
): Promise<Diagnosed | undefined> {
  const found = diagnosisOf(stageRows(stages));
  if (!isWrong(found)) return undefined;
  const shown = await shownCopy(stages, settings, isLate);
  const rows = stageRows(shown.stages);
  // Under --reveal the errors are hidden, and a rule that reads them finds less.
  const diagnosis = diagnosisOf(rows) ?? { ...found, error: undefined };
  const stage = shown.stages.find(({ id }) => id === diagnosis.stage);
  return {
    diagnosis: withRecords(diagnosis, stage?.snapshot() ?? { history: [] }),
    stages,
    statuses: rows.map(({ status }) => status),
  };
}

/** Those of a script's pipelines in the order of the source, or else that of the run's own taps. */
export async function diagnosesOf(
  taps: Tap[],
  script: Script | undefined,
  settings: Settings,
  interruption: Interruption,
  peers?: readonly Stage[],
): Promise<Diagnosed[]> {
  const isLate = maskingLimit(interruption);
  const all: Diagnosed[] = [];
  for (const { lastFaulty: run } of script?.pipelines ?? []) {
    const found = run && (await diagnose(run.stages, settings, isLate));
    if (found) all.push({ ...found, run });
  }
  if (all.length > 0 || settings.script || !(settings.isWatched || isSuspect(taps, false))) return all;
  const own = await diagnose(peers ?? taps.map(LocalStage.of), settings, isLate);
  return own ? [own] : [];
}

/** Of a script, each pipeline's last run with a match. A list's own output only counts where none has one. */
export async function tracesOf(
  taps: Tap[],
  script: Script | undefined,
  settings: Settings,
  interruption: Interruption,
): Promise<Traced[]> {
  const isLate = maskingLimit(interruption);
  const runs = script?.pipelines.flatMap(({ lastTraced }) => lastTraced ?? []) ?? [];
  const all: Traced[] = [];
  for (const run of runs.length > 0 || settings.script ? runs : [undefined]) {
    const stages = run?.stages ?? taps.map(LocalStage.of);
    const shown = await shownCopy(stages, settings, isLate);
    const trace = traceIn(shown, stageRows(shown.stages));
    if (trace) all.push({ trace, run });
  }
  return all;
}

/** The record on this line, as a log may have it. */
export async function shownRecord(
  stages: readonly Stage[],
  { id }: Stage,
  line: number,
  settings: Settings,
  interruption: Interruption,
): Promise<string> {
  const shown = await shownCopy(stages, settings, maskingLimit(interruption));
  const history = shown.stages.find((stage) => stage.id === id)?.snapshot().history ?? [];
  return sampleAt(history, line)?.text ?? '(there was no time to mask it)';
}
