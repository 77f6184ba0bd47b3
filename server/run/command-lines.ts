// Where no last frame says it: a line for each command, the diagnosis, and the records that it points at.

import { recordWords, sentencesOf } from '../../shared/diagnosis/diagnose.ts';
import { complaintOf, hasFailed, outcomeOf } from '../../shared/frame/commands.ts';
import type { Status } from '../../shared/status.ts';
import { runNote } from '../../shared/viewer/script-list.ts';
import type { Context } from '../cli/context.ts';
import { Messages } from '../cli/messages.ts';
import type { Script } from '../commands/script.ts';
import type { Tap } from '../tap/tap.ts';
import type { Diagnosed } from './diagnoses.ts';

/** The report has the rest. */
const PIPELINES_PRINTED = 20;
const RECORD_CHARACTERS = 1000;

type Counted = Pick<Status, 'name' | 'lines' | 'bytes' | 'command'>;

function printCommands(stages: Counted[], { terminals }: Context): void {
  for (const [index, stage] of stages.entries()) {
    const { command, name } = stage;
    if (!command) continue;
    const messages = new Messages(name, terminals.error);
    const outcome = [outcomeOf(command), ...(hasFailed(command) ? complaintOf(command, 1) : [])].join(': ');
    // A pager shows what went into it.
    const counted = command.route !== 'direct' ? stage : command.isPager && stages[index - 1];
    if (counted) messages.printCounts(counted, outcome);
    else messages.printLabelled(`not counted | ${outcome}`);
  }
}

function printDiagnosis({ diagnosis, run }: Diagnosed, { messages }: Context): void {
  const text = diagnosis.text + (run ? runNote({ ...run.of, run: run.number }) : '');
  messages.print(`diagnosis: ${sentencesOf({ ...diagnosis, text })}`);
  for (const record of diagnosis.records ?? []) {
    const [place, whole] = recordWords(record);
    const shown = whole.length > RECORD_CHARACTERS ? `${whole.slice(0, RECORD_CHARACTERS)}…` : whole;
    messages.print(`record: ${place}${shown}${record.note ? ` (${record.note})` : ''}`);
  }
}

/** Somebody who has typed `spy` wants to see the healthy pipelines too. */
function printHealthy({ pipelines }: Script, context: Context): void {
  for (const { text, last, lastFaulty } of pipelines.slice(0, PIPELINES_PRINTED)) {
    if (text.untapped) context.messages.print(`${text.text} ran untapped: ${text.untapped}`);
    else if (last && !lastFaulty)
      printCommands(
        last.stages.map((stage) => stage.status()),
        context,
      );
  }
}

export function printOutcome(
  taps: Tap[],
  script: Script | undefined,
  diagnoses: Diagnosed[],
  context: Context,
): void {
  const { settings, messages } = context;
  if (script && settings.isSpy) printHealthy(script, context);
  const inScript = diagnoses.filter(({ run }) => run);
  for (const diagnosed of inScript.slice(0, PIPELINES_PRINTED)) {
    printCommands(diagnosed.statuses, context);
    printDiagnosis(diagnosed, context);
  }
  if (inScript.length > PIPELINES_PRINTED)
    messages.print(`${inScript.length - PIPELINES_PRINTED} more pipelines failed; --report has them all`);
  if (settings.script) return;
  const own = diagnoses.find(({ run }) => !run);
  const counted = ({ pipe, settings: { name }, writer }: Tap): Counted => ({
    ...pipe.window.counts(),
    name,
    command: writer?.state(),
  });
  printCommands(own?.statuses ?? taps.map(counted), context);
  // A single tap has no command's status to go by, and speaks only where something is kept of the run.
  if (own && (settings.run !== null || settings.save !== null || settings.repro !== null))
    printDiagnosis(own, context);
}
