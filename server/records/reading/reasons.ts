// A verdict of the walker in plain words.
import { binaryKind } from '../../../shared/formats/byte-layout.ts';
import { fitsColumns, splitRow } from '../../../shared/formats/csv-cells.ts';
import { type CsvShape, DELIMITERS, type Dialect, delimiterOption } from '../../../shared/formats/dialect.ts';
import { plural } from '../../../shared/units.ts';
import { MAX_DEPTH, Verdict } from '../../kernel/layout.ts';
import type { RecordSpan } from './spans.ts';

function nameOf(byte: number): string {
  if (byte === 39) return 'a single quote';
  if (byte === 9) return 'a tab';
  if (byte > 126) return 'a character outside ASCII';
  return byte < 32
    ? `control character 0x${byte.toString(16).padStart(2, '0')}`
    : `'${String.fromCharCode(byte)}'`;
}

export function verdictInWords({ verdict, detail, faultAt, start }: RecordSpan, dialect: Dialect): string {
  const found = nameOf(detail);
  const reasons: Record<Verdict, string> = {
    [Verdict.Good]: '',
    [Verdict.Element]: '',
    [Verdict.Blank]: '',
    [Verdict.StringOpen]: 'string never closed',
    [Verdict.ValueOpen]: `${detail === 93 ? 'array' : 'object'} never closed`,
    [Verdict.ExpectedValue]:
      faultAt === start ? `not JSON: starts with ${found}` : `expected a value, found ${found}`,
    [Verdict.ExpectedKey]: `expected a key in double quotes, found ${found}`,
    [Verdict.ExpectedColon]: `expected ':' after the key, found ${found}`,
    [Verdict.ExpectedComma]: `expected ',' or a closing bracket, found ${found}`,
    [Verdict.TrailingComma]: `trailing comma before ${found}`,
    [Verdict.BadEscape]: 'bad escape in a string',
    [Verdict.ControlInString]: `${found} in a string must be escaped`,
    [Verdict.BadNumber]: 'badly formed number',
    [Verdict.BadWord]:
      faultAt === start ? 'not JSON: starts with a bare word' : 'a bare word that is not true, false or null',
    [Verdict.TrailingText]: `${found} after the end of the value`,
    [Verdict.TooDeep]: `nested deeper than ${plural(MAX_DEPTH - 1, 'level')}`,
    [Verdict.ArrayOpen]: 'top-level array never closed',
    [Verdict.MissingComma]: 'no comma before this element',
    [Verdict.FieldCount]: `${plural(detail, 'field')}, expected ${dialect.csv?.columns}`,
    [Verdict.QuoteOpen]: 'quote never closed',
    [Verdict.TextAfterQuote]: `${found} after a closing quote`,
    [Verdict.NotTable]: `not CSV: this is ${dialect.csv?.foreign}`,
  };
  return reasons[verdict];
}

/** The option under which a row would have been well formed. */
function betterOption(row: string, csv: CsvShape): string | undefined {
  const fits = (change: Partial<CsvShape>): boolean =>
    csv.columns > 1 && fitsColumns(splitRow(row, { ...csv, ...change }), csv.columns);
  // A quote that is never closed is what a cut row has, and says nothing of the dialect.
  const isBalanced = row.split('"').length % 2 === 1;
  const isStray = splitRow(row, csv).quoting === 'stray';
  const quotes = (['backslash', 'double', 'none'] as const).find(
    (quotes) =>
      (quotes === 'backslash' || (isBalanced && (quotes === 'double' || isStray))) && fits({ quotes }),
  );
  const delimiter = DELIMITERS.find((delimiter) => fits({ delimiter }));
  return quotes ? `--quotes ${quotes}` : delimiter && delimiterOption(delimiter);
}

/** What stands at a fault says more than the grammar does. `rest` is the record from there, as bytes and as text. */
export function reasonOf(
  span: RecordSpan,
  text: string,
  rest: { bytes: Buffer; text: string },
  dialect: Dialect,
): string {
  const { csv } = dialect;
  const words = verdictInWords(span, dialect);
  if (span.verdict === Verdict.NotTable) return words;
  const kind = binaryKind(rest.bytes);
  if (kind) return `not ${csv ? 'CSV' : 'JSON'}: this is ${kind} data`;
  if (rest.text.startsWith('\ufeff')) return 'a byte-order mark in mid-stream';
  const number = csv ? null : /^(?:NaN|Infinity|nan|inf)\b/.exec(rest.text);
  if (number) return `${number[0]} is not a number in JSON`;
  const option = csv && betterOption(text, csv);
  return option ? `${words}; this row fits ${option}` : words;
}
