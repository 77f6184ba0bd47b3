// The lines that come before the summary: what `--check` found, and the record that `--lockstep` names.

import { canBeMalformed } from '../../shared/formats/dialect.ts';
import { formatCount, plural } from '../../shared/units.ts';
import type { Context } from '../cli/context.ts';
import type { Finding } from '../records/sampling/scan.ts';
import type { Interruption } from '../system/signals.ts';
import type { LocalStage } from '../tap/local-stage.ts';
import type { Tap } from '../tap/tap.ts';

/** The report has more. */
const FINDINGS_PRINTED = 10;
/** A fault within so many columns of its record's start is easily found. */
const PLAIN_COLUMNS = 200;
const MAX_RECORD_CHARACTERS = 1000;

function findingInWords(finding: Finding, tap: Tap): string {
  const { line, reason, at } = finding;
  const file = tap.fileAt(at);
  const place = `line ${formatCount((file ?? at).line)}, column ${formatCount(at.column)}`;
  const isPlain = at.line === line && at.column <= PLAIN_COLUMNS;
  return `line ${formatCount(line)}: ${reason}${file ? ` (${file.name}, ${place})` : isPlain ? '' : ` (at ${place})`}`;
}

export function printFindings(stages: LocalStage[]): void {
  const fed = stages.filter((stage) => stage.reader.scan && stage.status().bytes > 0);
  const last = fed.at(-1);
  const dialect = last?.reader.scan?.dialect;
  if (last && dialect && !fed.some(({ reader: { scan } }) => scan && canBeMalformed(scan.dialect))) {
    const kind = dialect.format === 'binary' ? dialect.why : dialect.format;
    last.tap.messages.printLabelled(`nothing was checked: this is ${kind}, not JSON or CSV`);
  }
  if (stages.every((stage) => stage.status().bytes === 0))
    stages.at(-1)?.tap.messages.printLabelled('nothing was checked: the input is empty');
  for (const { reader, tap } of fed) {
    const { scan } = reader;
    for (const { line, reason } of scan?.warnings?.all.slice(0, FINDINGS_PRINTED) ?? [])
      tap.messages.printLabelled(`warning: line ${formatCount(line)}: ${reason}`);
    if (!scan?.malformed) continue;
    for (const finding of scan.findings.slice(0, FINDINGS_PRINTED))
      tap.messages.printLabelled(findingInWords(finding, tap));
    tap.messages.printLabelled(
      `${formatCount(scan.malformed)} of ${plural(scan.records, 'record')} malformed`,
    );
  }
}

/** Of several consumers that went, the last took the others down. */
export async function printLockstep(
  stages: LocalStage[],
  { messages, settings }: Context,
  interruption: Interruption,
): Promise<void> {
  const stage = stages.findLast(({ tap, evidence }) => tap.isLockstep && evidence.postMortem?.records);
  const { exit, records } = stage?.evidence.postMortem ?? {};
  if (!stage || !exit) return;
  const record = records?.at(-1);
  const masked =
    record &&
    (await (await import('./diagnoses.ts')).shownRecord(stages, stage, record.line, settings, interruption));
  const text = masked?.replace(/\s*[\r\n]\s*/g, ' ') ?? '';
  const shown = text.length > MAX_RECORD_CHARACTERS ? `${text.slice(0, MAX_RECORD_CHARACTERS)}…` : text;
  const line = record
    ? `line ${formatCount(record.line)}: ${shown || '(blank)'}`
    : `line ${formatCount(exit.lines)}`;
  // Once it has been given the end of input, that may be what it died of.
  const place = exit.recordLine === null ? `after its input had, with ${line}` : `after reading ${line}`;
  messages.print(`the consumer ended ${exit.bytes === 0 ? 'before reading anything' : place}`);
}
