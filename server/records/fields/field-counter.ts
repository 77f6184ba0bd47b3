// Has the kernel count the fields of every well-formed record. Nearly all are counted as they are walked.
import { withoutColourCodes } from '../../../shared/formats/ansi.ts';
import { decimalOf } from '../../../shared/formats/cell-values.ts';
import { fitsColumns, splitRow } from '../../../shared/formats/csv-cells.ts';
import type { CsvSyntax, Dialect } from '../../../shared/formats/dialect.ts';
import type { Fields } from '../../../shared/formats/fields.ts';
import {
  Counting,
  DECODED,
  Decimal,
  FIELDS,
  Field,
  MAX_FIELDS,
  News,
  REACH,
  Verdict,
} from '../../kernel/layout.ts';
import { narrowingFor } from '../reading/narrowing.ts';
import type { RecordReader } from '../reading/record-reader.ts';
import { textOf } from '../reading/sample.ts';
import type { RecordSpan } from '../reading/spans.ts';
import { loadWalker, QUOTING, type Walker } from '../reading/walker.ts';
import { readFields } from './field-summary.ts';

const DECIMALS = {
  plain: Decimal.Plain,
  point: Decimal.Point,
  comma: Decimal.Comma,
  'point-first': Decimal.PointFirst,
  'comma-first': Decimal.CommaFirst,
};

export function followKeys(walker: Walker | undefined): void {
  walker?.prepareFields(0);
  walker?.countWhileWalking(Counting.Keys);
}

export class FieldCounter {
  isSampled = false;
  /** The walker's copy of such text has lost its keys, so each record is decoded for a kernel of its own. */
  readonly isNarrowed: boolean;
  private readonly walker: Walker;

  constructor(
    private readonly dialect: Dialect,
    private readonly reader: RecordReader,
  ) {
    const { csv, json, embedded, encoding } = dialect;
    this.isNarrowed = narrowingFor(encoding) !== null;
    this.walker = this.isNarrowed ? loadWalker() : reader.walker;
    this.walker.prepareFields(csv?.columns ?? 0);
    const counting = csv
      ? Counting.Rows
      : json
        ? Counting.Json
        : embedded
          ? Counting.Embedded
          : Counting.Pairs;
    if (!csv?.foreign) this.walker.countWhileWalking(counting);
    if (!csv) return;
    this.useSyntax(csv);
    const memory = Buffer.from(this.walker.memory.buffer);
    for (let column = 0; column < Math.min(csv.columns, MAX_FIELDS); column++)
      memory.writeInt32LE(DECIMALS[decimalOf(csv, column)], FIELDS + column * Field.Size + Field.Decimal);
  }

  /** Counts a record unless the walker has. */
  newsOf(span: RecordSpan): News {
    return span.news === News.Unread || this.isNarrowed ? this.countDecoded(span) : span.news;
  }

  /** `dialect` has the encoding as it is known by now. */
  summary(dialect: Dialect): Fields {
    const encoding = this.isNarrowed ? 'utf-8' : dialect.encoding;
    return { ...readFields(this.walker, dialect.csv, encoding), isSampled: this.isSampled };
  }

  private useSyntax(syntax: CsvSyntax): void {
    const { delimiter, quotes, isSpaced } = syntax;
    const columns = this.dialect.csv?.columns ?? 0;
    this.walker.configureRows(columns, delimiter.charCodeAt(0), QUOTING[quotes], isSpaced);
  }

  /** The slow way, for colour codes, wide encodings and rows in another syntax. */
  private countDecoded(span: RecordSpan): News {
    if (span.verdict === Verdict.Element) return News.None;
    if (span.end - span.start > REACH) {
      this.isSampled = true;
      return News.None;
    }
    const { walker, isNarrowed, dialect } = this;
    const { csv, json, embedded } = dialect;
    const bytes = this.reader.bytesOf(span, REACH);
    const text = withoutColourCodes(
      isNarrowed ? textOf(bytes, dialect) : bytes.toString('latin1'),
    ).replaceAll('\x1b', '\x7f');
    const end =
      DECODED +
      Buffer.from(walker.memory.buffer, DECODED).write(`${text} `, isNarrowed ? 'utf8' : 'latin1') -
      1;
    if (json) return walker.countJson(DECODED, end + 1, span.line);
    if (!csv) return (embedded ? walker.countEmbedded : walker.countPairs)(DECODED, end, span.line);
    this.useSyntax(
      [csv, ...csv.alternatives].find((syntax) => fitsColumns(splitRow(text, syntax), csv.columns)) ?? csv,
    );
    const news = walker.countRow(DECODED, end, span.line);
    this.useSyntax(csv);
    return news;
  }
}
