// What the report says of one tap, and of the commands before some.
import type { Field } from '../../shared/formats/fields.ts';
import type { Ending } from '../../shared/status.ts';
import type { LocalStage } from './local-stage.ts';

export const REPORT_VERSION = 1;

export function rounded(seconds: number): number {
  return Number(seconds.toFixed(3));
}

/** An empty cell has no type here, as a missing key has none. */
function fieldOf({ name, types: { empty, ...types }, firstLine, range, percentiles }: Field): object {
  const lines = Object.entries(firstLine).filter(([type]) => type in types);
  const [min, max] = range ?? [];
  const [p50, p95, p99] = percentiles ?? [null, null, null];
  return {
    name,
    types,
    firstLine: Object.fromEntries(lines),
    ...(range && { numbers: { min, max, p50, p95, p99 } }),
  };
}

export function stageReport(stage: LocalStage, ended: Ending | 'lost' | null): object {
  const { name, consumer: gone, bytes, lines, seconds, lineBytes, dialect } = stage.status();
  const { producer, consumer } = stage.waits();
  const scan = dialect?.format === 'binary' ? null : stage.sampler?.scan;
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
    ...(fields?.isSampled && { fieldsSampled: true }),
    ...(fields?.isFull && { fieldsTruncated: true }),
  };
}

export function commandReports(stages: LocalStage[]): object[] {
  return stages.flatMap((stage) => {
    const { command, ended } = stage.status();
    if (!command) return [];
    const { status = null, signal = null } = command.exit ?? {};
    const cpuSeconds = command.cpuSeconds === null ? null : rounded(command.cpuSeconds);
    const peakBytes = command.peakBytes ?? null;
    return {
      command: command.text,
      status,
      signal,
      cpuSeconds,
      peakBytes,
      output: stageReport(stage, ended),
    };
  });
}
