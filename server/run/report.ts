// `--report`: the JSON, and putting it in its file whole or not at all.
import {
  accessSync,
  constants,
  fstatSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Field } from '../../shared/formats/fields.ts';
import type { Ending } from '../../shared/status.ts';
import type { Context } from '../cli/context.ts';
import { attempt, causeOf, UsageError } from '../system/errors.ts';
import { isSame, isSameFile } from '../system/files.ts';
import type { LocalStage } from '../tap/local-stage.ts';
import type { Tap } from '../tap/tap.ts';

const VERSION = 1;

function rounded(seconds: number): number {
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

function reportOf(stage: LocalStage, ended: Ending | 'lost' | null): object {
  const { name, consumer: gone, bytes, lines, seconds, lineBytes, dialect } = stage.status();
  const { producer, consumer } = stage.waits();
  const scan = dialect?.format === 'binary' ? null : stage.sampler?.scan;
  const fields = scan && stage.fields();
  return {
    version: VERSION,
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

function commandsOf(stages: LocalStage[]): object[] {
  return stages.flatMap((stage) => {
    const { command, ended } = stage.status();
    if (!command) return [];
    const { status = null, signal = null } = command.exit ?? {};
    const cpuSeconds = command.cpuSeconds === null ? null : rounded(command.cpuSeconds);
    return { command: command.text, status, signal, cpuSeconds, output: reportOf(stage, ended) };
  });
}

export class ReportFile {
  private readonly target: string;
  /** Null for a device or a pipe, which can only be written to, not replaced. */
  private readonly draft: string | null;

  /** Refuses a path that could not be written, or that the data needs. */
  constructor(
    private readonly path: string,
    private readonly context: Context,
    private readonly stages: LocalStage[],
    private readonly final: Tap,
  ) {
    const stats = attempt(() => statSync(path));
    const output = attempt(() => fstatSync(1));
    const isStandardError = isSameFile(
      stats,
      attempt(() => fstatSync(2)),
    );
    this.target = attempt(() => realpathSync(path)) ?? path;
    this.draft =
      stats && (!stats.isFile() || isStandardError)
        ? null
        : join(dirname(this.target), `.${basename(this.target).slice(0, 100)}.${process.pid}`);
    try {
      const read = context.settings.files.map((input) =>
        attempt(() => (input === '-' ? fstatSync(0) : statSync(input))),
      );
      if (read.some((input) => isSameFile(stats, input))) throw new Error('it is one of the inputs');
      const isOutput = stats && !stats.isCharacterDevice() && isSame(stats, output);
      if (isOutput || ['-', '/dev/stdout', '/dev/fd/1'].includes(path))
        throw new Error('standard output is for the data');
      if (stats?.isDirectory() || path.endsWith('/')) throw new Error('is a directory');
      if (stats) accessSync(path, constants.W_OK);
      if (this.draft) {
        writeFileSync(this.draft, '', { flag: 'wx' });
        rmSync(this.draft);
      }
    } catch (error) {
      throw new UsageError(this.complaint(error));
    }
  }

  /** False after an error, which is printed. */
  write(ended: Ending): boolean {
    const { draft, target, path } = this;
    const { stages, context } = this;
    const final = stages.find(({ tap }) => tap === this.final) as LocalStage;
    const commands = context.settings.run !== null && {
      name: context.settings.name,
      commands: commandsOf(stages),
    };
    const json = `${JSON.stringify({ ...reportOf(final, ended), ...commands }, null, 2)}\n`;
    try {
      if (draft) {
        writeFileSync(draft, json, { flag: 'wx', mode: attempt(() => statSync(target).mode), flush: true });
        renameSync(draft, target);
      } else {
        writeFileSync(path, json, { flag: 'a' });
      }
    } catch (error) {
      if (draft) attempt(() => rmSync(draft));
      this.context.messages.print(this.complaint(error));
      return false;
    }
    return true;
  }

  private complaint(error: unknown): string {
    return `cannot write the report to ${this.path}: ${causeOf(error)}`;
  }
}
