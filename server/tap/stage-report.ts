// What the report says of one tap, and of the commands before some.
import { whyUnsearched } from '../../shared/diagnosis/trace.ts';
import { exactFigure, type Field } from '../../shared/formats/fields.ts';
import type { Ending } from '../../shared/status.ts';
import type { LocalStage } from './local-stage.ts';

export const REPORT_VERSION = 1;

/** `JSON.stringify` cannot write a long integer, so that goes through it as an object with this key. */
const DIGITS = 'digits';
const DIGITS_OBJECT = /\{\n *"digits": "([^"]+)"\n *\}/g;

export function rounded(seconds: number): number {
  return Number(seconds.toFixed(3));
}

/** An empty cell has no type here, as a missing key has none. */
function fieldOf(field: Field): object {
  const { name, firstLine, range, longRange, percentiles } = field;
  const { empty, ...types } = field.types;
  const lines = Object.entries(firstLine).filter(([type]) => type in types);
  const figure = (value: number | undefined, end: 0 | 1): object | number | null =>
    value === undefined ? null : longRange ? { [DIGITS]: exactFigure(field, value, end) } : value;
  const [p50, p95, p99] = [0, 1, 2].map((rank) => figure(percentiles?.[rank], rank ? 1 : 0));
  return {
    name,
    types,
    firstLine: Object.fromEntries(lines),
    ...(range && { numbers: { min: figure(range[0], 0), max: figure(range[1], 1), p50, p95, p99 } }),
  };
}

export function reportJson(report: object, maskedNames?: Map<string, string>): string {
  const shown = (key: string, value: unknown): unknown =>
    (key === 'name' && maskedNames?.get(String(value))) || value;
  return `${JSON.stringify(report, shown, 2).replace(DIGITS_OBJECT, '$1')}\n`;
}

export function stageReport(stage: LocalStage, ended: Ending | 'lost' | null): object {
  const status = stage.status();
  const { name, consumer: gone, bytes, lines, seconds, lineBytes, dialect, trace } = status;
  const { producer, consumer } = stage.waits();
  const scan = dialect?.format === 'binary' ? null : stage.reader.scan;
  const fields = scan && stage.fields();
  return {
    version: REPORT_VERSION,
    name,
    ended,
    bytes,
    lines,
    ...(ended === 'consumer-closed' && gone && { consumed: { bytes: gone.bytes, lines: gone.lines } }),
    seconds: rounded(seconds),
    lineBytes,
    waited: { producer: rounded(producer / 1000), consumer: rounded(consumer / 1000) },
    format: dialect?.format ?? 'text',
    ...(dialect?.embedded && { embedded: dialect.embedded }),
    encoding: dialect?.encoding ?? 'utf-8',
    delimiter: dialect?.csv?.delimiter ?? null,
    header: dialect?.csv ? dialect.csv.names !== null : null,
    records: scan && !scan.hasGaps ? scan.records : null,
    checked: scan?.records ?? 0,
    malformed: {
      count: scan?.malformed ?? 0,
      first: scan?.findings.map((finding) => ({ ...finding, file: stage.tap.fileAt(finding) })) ?? [],
    },
    warnings: scan?.warnings?.all ?? [],
    fields: fields?.fields.map(fieldOf) ?? [],
    ...(trace && {
      trace: { matches: whyUnsearched(status) ? null : trace.matches, firstLine: trace.first?.line ?? null },
    }),
    ...(fields?.isSampled && { fieldsSampled: true }),
    ...(fields?.isFull && { fieldsTruncated: true }),
  };
}

/** `name` is only there for masking. */
export type CommandReport = { name: string; command: string } & Record<string, unknown>;

export function commandReports(stages: LocalStage[]): CommandReport[] {
  return stages.flatMap((stage) => {
    const { command, ended } = stage.status();
    if (!command) return [];
    const { status = null, signal = null } = command.exit ?? {};
    const cpuSeconds = command.cpuSeconds === null ? null : rounded(command.cpuSeconds);
    const peakBytes = command.peakBytes ?? null;
    return {
      name: command.name,
      command: command.text,
      status,
      signal,
      cpuSeconds,
      peakBytes,
      output: stageReport(stage, ended),
    };
  });
}
