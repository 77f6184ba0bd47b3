// `--reveal`: everything in a record is hidden but its structure, and the values of the fields that were named.
import type { Dialect } from '../../shared/formats/dialect.ts';
import { embeddedJson } from '../../shared/formats/embedded-json.ts';
import { type Field, listedPath, nameOf, type Path } from '../../shared/formats/fields.ts';
import { type Ranges, shifted } from '../../shared/formats/highlight.ts';
import { closingQuote } from '../../shared/formats/quotes.ts';
import { type Value, valuesOf } from '../../shared/formats/record-values.ts';
import type { Sample } from '../../shared/status.ts';
import { secretsInText } from './secrets.ts';

/** The text between two places, without the space at its ends. */
function trimmed(text: string, start: number, end: number): Ranges[number] {
  const part = text.slice(start, end);
  return [start + part.length - part.trimStart().length, start + part.trimEnd().length];
}

export class Reveal {
  constructor(private readonly names: string[]) {}

  /** Naming an object or an array reveals all that it holds. */
  hasField(field: Field, dialect: Dialect | null): boolean {
    const isNamed = (path: Path): boolean =>
      path.length > 0 && (this.names.includes(path.reduce(nameOf, null) ?? '') || isNamed(path.slice(0, -1)));
    return isNamed(field.path) || isNamed(listedPath(field, dialect));
  }

  /** A secret inside a value that is revealed stays hidden. */
  ranges(text: string, { fault, isPreamble, isOpen, size }: Sample, dialect: Dialect | null): Ranges {
    // In a broken record, or a part of one, a value may stand where a name or another field would.
    const all = dialect && !fault && !isPreamble && !isOpen && size !== null ? valuesOf(text, dialect) : [];
    // What looks like pairs after a quote that is never closed is the inside of that value.
    const isUnclosed = ({ start }: Value): boolean =>
      text[start] === '"' && closingQuote(text, start + 1) < 0;
    const cut = dialect?.format === 'logfmt' ? all.findIndex(isUnclosed) : -1;
    const values = cut < 0 ? all : all.slice(0, cut);
    if (!dialect || values.length === 0 || (dialect.csv && values.length !== dialect.csv.columns))
      return /^\s*(?:\{\}|\[\])?\s*$/.test(text) ? [] : [[0, text.length]];
    const revealed = new Set<Value | null>();
    const inValues = values.flatMap((value): Ranges => {
      const { name, parent, type, start, end } = value;
      if (this.names.includes(name) || revealed.has(parent)) revealed.add(value);
      if (['object', 'array', 'null', 'empty'].includes(type)) return [];
      const sent = text.slice(start, end);
      if (revealed.has(value)) return shifted(secretsInText(sent), start);
      const margin = Number(/^".*"$/s.test(sent));
      return [[start + margin, end - margin]];
    });
    return [...inValues, ...this.aroundValues(text, values, dialect)];
  }

  /** The text that is in no field: a prefix before JSON, or the words between pairs. */
  private aroundValues(text: string, values: Value[], { embedded, format }: Dialect): Ranges {
    const { prefix, rest = '' } = (embedded && embeddedJson(text, true)) || {};
    const [end, restAt] = [text.length, text.length - rest.length];
    if (prefix !== undefined) return [trimmed(text, 0, prefix.length), trimmed(text, restAt, end)];
    if (format !== 'logfmt') return [];
    const starts = [...values.map(({ name, start }) => start - name.length - 1), end];
    return starts.map((start, index) => trimmed(text, values[index - 1]?.end ?? 0, start));
  }
}
