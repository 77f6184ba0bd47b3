// CSV and logfmt have only text, so a value is what its text reads as. The kernel has the same rules.
import type { CsvShape } from './dialect.ts';
import { type Decimal, type Numeric, numberOf } from './numbers.ts';

export function decimalOf({ decimals }: CsvShape, column: number): Decimal {
  return decimals?.[column] ?? 'point';
}

/** What to say of a column whose decimal mark is a guess. */
export function doubtAbout(csv: CsvShape | null | undefined, column: number): string | undefined {
  const { mark } = csv?.undecided?.find((one) => one.column === column) ?? {};
  if (!csv || !mark) return undefined;
  const isDecimal = decimalOf(csv, column).startsWith(mark === ',' ? 'comma' : 'point');
  return isDecimal
    ? `1${mark}250 is read as 1.25, and may mean 1250`
    : `1${mark}250 is read as 1250, and may mean 1.25`;
}

export class Cell {
  readonly text: string;
  readonly value: string | Numeric | boolean | null;

  constructor(text: string, decimal: Decimal) {
    this.text = text;
    const trimmed = /^\s|\s$/.test(text) ? text.replace(/^[ \t\r\n]+|(?<![ \t\r\n])[ \t\r\n]+$/g, '') : text;
    this.value =
      trimmed === ''
        ? null
        : (numberOf(trimmed, decimal) ?? (/^(?:true|false)$/i.test(trimmed) ? trimmed.length === 4 : text));
  }
}
