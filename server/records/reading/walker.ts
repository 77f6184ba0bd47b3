// The walker kernel's exports, and setting it up for a dialect.
import type { Dialect } from '../../../shared/formats/dialect.ts';
import { type Counting, Framing, type News, Quoting, type Verdict } from '../../kernel/layout.ts';
import { instantiate } from '../../kernel/load.ts';
import { attempt } from '../../system/errors.ts';

const RECORD_SEPARATOR = 0x1e;
export const QUOTING = { double: Quoting.Double, backslash: Quoting.Backslash, none: Quoting.None };

type CountFields = (start: number, end: number, line: number) => News;

export interface Walker {
  memory: WebAssembly.Memory;
  configure(framing: Framing, lineEnd: number, separator: number, listDepth: number): void;
  configureCsv(
    delimiter: number,
    columns: number,
    quoting: Quoting,
    isSpaced: boolean,
    hasComments: boolean,
    mayBeUnquoted: boolean,
    dataLine: number,
  ): void;
  setOrigin(origin: number): void;
  restart(at: number, line: number, inArray: boolean): void;
  walk(start: number, end: number): number;
  finish(end: number): number;
  spanCount(): number;
  line(): number;
  openStart(): number;
  openLine(): number;
  openVerdict(): Verdict;
  openFaultAt(): number;
  openDetail(): number;
  elementStart(): number;
  countByte(start: number, end: number, byte: number): number;
  countCharacters(start: number, end: number): number;
  findBytes(start: number, end: number, needle: number, length: number): number;
  prepareFields(columns: number): void;
  countWhileWalking(counting: Counting): void;
  configureRows(columns: number, delimiter: number, quoting: Quoting, isSpaced: boolean): void;
  countRow: CountFields;
  countPairs: CountFields;
  countJson: CountFields;
  countEmbedded: CountFields;
  childOf(parent: number, key: number, length: number): number;
  markTested(field: number, tests: number): void;
  setMissingResults(results: number): void;
  fieldsEnd(): number;
  fieldRecords(): number;
  areFieldsFull(): number;
}

export function loadWalker(kernel: 'walker' | 'walker-plain' = 'walker'): Walker {
  return attempt(() => instantiate<Walker>(kernel)) ?? instantiate<Walker>('walker-plain');
}

function framingOf({ json, csv }: Dialect): Framing {
  if (!json) return csv ? Framing.Csv : Framing.Lines;
  return { lines: Framing.JsonLines, values: Framing.JsonValues, array: Framing.JsonArray }[json.layout];
}

export function configureWalker(walker: Walker, dialect: Dialect): void {
  const { json, csv, lineEnd } = dialect;
  walker.configure(
    framingOf(dialect),
    lineEnd.charCodeAt(0),
    json?.hasSeparators ? RECORD_SEPARATOR : -1,
    json?.inner?.depth ?? -1,
  );
  if (!csv) return;
  const mayBeUnquoted = csv.alternatives.some(({ quotes }) => quotes === 'none');
  walker.configureCsv(
    csv.delimiter.charCodeAt(0),
    csv.columns,
    QUOTING[csv.quotes],
    csv.isSpaced,
    csv.hasComments,
    mayBeUnquoted,
    csv.dataLine,
  );
}
