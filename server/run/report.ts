// The JSON of `--report`.
import type { Ending } from '../../shared/status.ts';
import type { Settings } from '../cli/settings.ts';
import type { Script } from '../commands/script.ts';
import type { LocalStage } from '../tap/local-stage.ts';
import { commandReports, REPORT_VERSION, reportJson, rounded, stageReport } from '../tap/stage-report.ts';
import type { Tap } from '../tap/tap.ts';
import type { Diagnosed } from './diagnoses.ts';

function diagnosisReport(diagnosed: Diagnosed | undefined): object | null {
  if (!diagnosed) return null;
  const { kind, command, lines, isOfOutput, text } = diagnosed.diagnosis;
  return { kind, command: command ?? null, line: (!isOfOutput && lines?.[0]) || null, text };
}

function pipelineReports({ name, pipelines }: Script, diagnoses: Diagnosed[]): object[] {
  return pipelines
    .filter(({ runs }) => runs > 0)
    .map(({ text, runs, failures, described }) => ({
      file: name,
      line: text.line,
      runs,
      failures,
      commands: described?.reports ?? [],
      diagnosis: diagnosisReport(diagnoses.find(({ run }) => run && run === described)),
    }));
}

export function reportText(
  stages: LocalStage[],
  { final, script, diagnoses }: { final: Tap; script?: Script; diagnoses: Diagnosed[] },
  ended: Ending,
  settings: Settings,
): string {
  const { name } = settings;
  const stage = stages.find(({ tap }) => tap === final) as LocalStage;
  const pipelines = script && pipelineReports(script, diagnoses);
  const diagnosis = diagnosisReport(diagnoses[0]);
  // A script's own output passes no tap, so there is no stream to describe.
  const own = settings.script
    ? { version: REPORT_VERSION, name, ended, seconds: rounded(stage.status().seconds), diagnosis }
    : {
        ...stageReport(stage, ended),
        ...(settings.run !== null && { name, commands: commandReports(stages) }),
        diagnosis,
      };
  return reportJson({ ...own, pipelines });
}
