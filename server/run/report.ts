// The JSON of `--report`.
import { diagnosisOf } from '../../shared/frame/diagnosis.ts';
import type { Ending } from '../../shared/status.ts';
import { type Stage, stageRows } from '../../shared/viewer/stage.ts';
import type { Settings } from '../cli/settings.ts';
import type { Script } from '../commands/script.ts';
import type { LocalStage } from '../tap/local-stage.ts';
import { commandReports, REPORT_VERSION, rounded, stageReport } from '../tap/stage-report.ts';
import type { Tap } from '../tap/tap.ts';

function diagnosisReport(stages: Stage[]): object | null {
  const diagnosis = diagnosisOf(stageRows(stages));
  if (!diagnosis || diagnosis.tone === 'calm') return null;
  const { kind, command, line, text } = diagnosis;
  return { kind, command: command ?? null, line: line ?? null, text };
}

function pipelineReports({ name, pipelines }: Script): { diagnosis: object | null }[] {
  return pipelines
    .filter(({ runs }) => runs > 0)
    .map(({ text, runs, failures, described }) => ({
      file: name,
      line: text.line,
      runs,
      failures,
      commands: described?.reports ?? [],
      diagnosis: diagnosisReport(described?.stages ?? []),
    }));
}

export function reportText(
  stages: LocalStage[],
  { final, script }: { final: Tap; script?: Script },
  ended: Ending,
  settings: Settings,
): string {
  const { name } = settings;
  const stage = stages.find(({ tap }) => tap === final) as LocalStage;
  const pipelines = script && pipelineReports(script);
  const diagnosis = pipelines?.find((one) => one.diagnosis)?.diagnosis ?? null;
  // A script's own output passes no tap, so there is no stream to describe.
  const own = settings.script
    ? { version: REPORT_VERSION, name, ended, seconds: rounded(stage.status().seconds), diagnosis }
    : {
        ...stageReport(stage, ended),
        ...(settings.run !== null && { name, commands: commandReports(stages) }),
        diagnosis: diagnosis ?? diagnosisReport(stages),
      };
  return `${JSON.stringify({ ...own, pipelines }, null, 2)}\n`;
}
