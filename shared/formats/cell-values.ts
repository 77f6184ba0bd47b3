// CSV and logfmt have only text, so a value is what its text reads as. The kernel has the same rules.
import type { CsvSyntax } from './dialect.ts';

/** What a comma in a number may mark. `either` takes 1,300 for thousands, and `decimal` for 1.3. */
export type Commas = 'none' | 'groups' | 'either' | 'decimal';

const MAX_GROUPED = 64;
const PLAIN = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.[^,]*)?$/;
const DECIMAL = /^[-+]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+),[^,]*$/;

export function commasOf(csv: CsvSyntax | null): Commas {
  if (!csv) return 'none';
  return csv.delimiter === ',' ? 'groups' : csv.delimiter === ';' ? 'decimal' : 'either';
}

function withoutCommas(text: string, commas: Commas): string {
  if (commas === 'none' || text.length > MAX_GROUPED || !text.includes(',')) return text;
  if (GROUPED.test(text) && !(commas === 'decimal' && DECIMAL.test(text) && !text.includes('.')))
    return text.replaceAll(',', '');
  if (commas === 'groups' || !DECIMAL.test(text)) return text;
  return text.replace(/^[^,]*,/, (whole) => `${whole.slice(0, -1).replaceAll('.', '')}.`);
}

export class Cell {
  readonly text: string;
  readonly value: string | number | boolean | null;

  constructor(text: string, commas: Commas) {
    this.text = text;
    const trimmed = text.trim();
    const number = withoutCommas(trimmed, commas);
    if (trimmed === '') this.value = null;
    else if (PLAIN.test(number)) this.value = Number(number);
    else this.value = /^(?:true|false)$/i.test(trimmed) ? trimmed.length === 4 : text;
  }
}
