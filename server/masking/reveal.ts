// `--reveal`: everything in a record is hidden but its structure, and the values of the fields that were named.
import type { Dialect } from '../../shared/formats/dialect.ts';
import { embeddedJson } from '../../shared/formats/embedded-json.ts';
import { type Field, listedPath, nameOf, type Path } from '../../shared/formats/fields.ts';
import type { Ranges } from '../../shared/formats/highlight.ts';
import { closingQuote } from '../../shared/formats/quotes.ts';
import { type Value, valuesOf } from '../../shared/formats/record-values.ts';
import type { Sample } from '../../shared/status.ts';

/** The text between two places, without the space at its ends. */
function trimmed(text: string, start: number, end: number): Ranges[number] {
  const part = text.slice(start, end);
  return [start + part.length - part.trimStart().length, start + part.trimEnd().length];
}

export class Reveal {
  private readonly names: Set<string>;

  constructor(names: string[]) {
    this.names = new Set(names);
  }

  /** Naming an object or an array reveals all that it holds. */
  hasField(field: Field, dialect: Dialect | null): boolean {
    const isNamed = (path: Path): boolean =>
      path.some((_, depth) =>
        this.names.has(path.slice(0, depth + 1).reduce<string | null>(nameOf, null) ?? ''),
      );
    return isNamed(field.path) || isNamed(listedPath(field, dialect));
  }

  /** `secretsIn` finds what is still to be hidden in a value that is revealed. */
  ranges(
    text: string,
    { fault, isPreamble, size }: Sample,
    dialect: Dialect | null,
    secretsIn: (value: string) => Ranges,
  ): Ranges {
    // In a broken record, or a part of one, a value may stand where a name or another field would.
    const all = dialect && !fault && !isPreamble && size !== null ? valuesOf(text, dialect) : [];
    // What looks like pairs after a quote that is never closed is the inside of that value.
    const cut =
      dialect?.format === 'logfmt'
        ? all.findIndex(({ start }) => text[start] === '"' && closingQuote(text, start + 1, '"') < 0)
        : -1;
    const values = cut < 0 ? all : all.slice(0, cut);
    if (!dialect || values.length === 0 || (dialect.csv && values.length !== dialect.csv.columns))
      return /^\s*(?:\{\}|\[\])?\s*$/.test(text) ? [] : [[0, text.length]];
    const revealed = new Set<Value | null>();
    const inValues = values.flatMap((value): Ranges => {
      const { name, parent, type, start, end } = value;
      if (this.names.has(name) || revealed.has(parent)) revealed.add(value);
      if (['object', 'array', 'null', 'empty'].includes(type)) return [];
      const sent = text.slice(start, end);
      if (revealed.has(value)) return secretsIn(sent).map(([from, to]) => [start + from, start + to]);
      const margin = Number(/^".*"$/s.test(sent));
      return [[start + margin, end - margin]];
    });
    return [...inValues, ...this.aroundValues(text, values, dialect)];
  }

  /** The text that is in no field: a prefix before JSON, or the words between pairs. */
  private aroundValues(text: string, values: Value[], { embedded, format }: Dialect): Ranges {
    const carried = embedded && embeddedJson(text, true);
    if (carried)
      return [
        trimmed(text, 0, carried.prefix.length),
        trimmed(text, text.length - carried.rest.length, text.length),
      ];
    if (format !== 'logfmt') return [];
    const starts = [...values.map(({ name, start }) => start - name.length - 1), text.length];
    return starts.map((start, index) => trimmed(text, values[index - 1]?.end ?? 0, start));
  }
}
