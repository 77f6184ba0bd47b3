// A verdict of the walker in plain words.
import type { Dialect } from '../../shared/formats/dialect.ts';
import { plural } from '../../shared/units.ts';
import { MAX_DEPTH, Verdict } from '../kernel/layout.ts';
import type { RecordSpan } from './record-reader.ts';

function nameOf(byte: number): string {
  if (byte === 39) return 'a single quote';
  if (byte === 9) return 'a tab';
  if (byte > 126) return 'a character outside ASCII';
  return byte < 32
    ? `control character 0x${byte.toString(16).padStart(2, '0')}`
    : `'${String.fromCharCode(byte)}'`;
}

export function reasonOf({ verdict, detail, faultAt, start }: RecordSpan, dialect: Dialect): string {
  const found = nameOf(detail);
  const reasons: Record<Verdict, string> = {
    [Verdict.Good]: '',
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
  };
  return reasons[verdict];
}
