// Where no last frame says it: a line for each command, and for a script's pipelines their diagnoses.
import { complaintOf, hasFailed, outcomeOf } from '../../shared/frame/commands.ts';
import { diagnosisOf } from '../../shared/frame/diagnosis.ts';
import { runNote } from '../../shared/frame/script-list.ts';
import type { Status } from '../../shared/status.ts';
import { stageRows } from '../../shared/viewer/stage.ts';
import type { Context } from '../cli/context.ts';
import { Messages } from '../cli/messages.ts';
import type { Script } from '../commands/script.ts';
import type { Tap } from '../tap/tap.ts';

/** The report has the rest. */
const PIPELINES_PRINTED = 20;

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

export function printOwnCommands(taps: Tap[], context: Context): void {
  printCommands(
    taps.map(({ pipe, settings, writer }) => ({
      ...pipe.window.counts(),
      name: settings.name,
      command: writer?.state(),
    })),
    context,
  );
}

export function printPipelines({ pipelines }: Script, context: Context): void {
  for (const { text, last, lastFaulty } of context.settings.isSpy
    ? pipelines.slice(0, PIPELINES_PRINTED)
    : []) {
    if (text.untapped) context.messages.print(`${text.text} ran untapped: ${text.untapped}`);
    else if (last && !lastFaulty)
      printCommands(
        stageRows(last.stages).map(({ status }) => status),
        context,
      );
  }
  const faulty = pipelines.flatMap(({ lastFaulty }) => lastFaulty ?? []);
  for (const { stages, number, of } of faulty.slice(0, PIPELINES_PRINTED)) {
    const rows = stageRows(stages);
    const diagnosis = diagnosisOf(rows);
    if (!diagnosis && !context.settings.isSpy) continue;
    printCommands(
      rows.map(({ status }) => status),
      context,
    );
    if (diagnosis) context.messages.print(`diagnosis: ${diagnosis.text}${runNote({ ...of, run: number })}`);
  }
  if (faulty.length > PIPELINES_PRINTED)
    context.messages.print(
      `${faulty.length - PIPELINES_PRINTED} more pipelines failed; --report has them all`,
    );
}
