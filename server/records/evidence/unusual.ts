// Finds the records that are unlike the others around them.

import { withoutColourCodes } from '../../../shared/formats/ansi.ts';
import type { Dialect } from '../../../shared/formats/dialect.ts';
import { valuesOf } from '../../../shared/formats/record-values.ts';
import type { Sample } from '../../../shared/status.ts';
import { formatBytes, formatCount } from '../../../shared/units.ts';

/** Among fewer records, nothing is rare. */
const LEAST_RECORDS = 5;
const RARE_SHARE = 0.01;
/** An extreme length is this many times that of nearly every other record, and this many bytes from it. */
const EXTREME = { factor: 4, bytes: 32 };

type Unusual = NonNullable<Sample['unusual']>;
type Shape = Map<string, Set<string>>;

const ARTICLES: Record<string, string> = { null: '', empty: '', object: 'an ', array: 'an ' };

function isBlank(text: string): boolean {
  return text.trim() === '';
}

/** The types of each record's fields. Null for a record that is blank, malformed or cut. */
function shapesOf(records: Sample[], dialect: Dialect): (Shape | null)[] {
  return records.map(({ text, fault, raw, size }) => {
    if (fault || size !== raw.length || isBlank(text)) return null;
    const shape: Shape = new Map();
    for (const { name, type } of valuesOf(withoutColourCodes(text), dialect))
      shape.set(name, (shape.get(name) ?? new Set()).add(type));
    return shape.size > 0 || dialect.format !== 'text' ? shape : null;
  });
}

function countEach(keys: string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

/** For each record, why it stands out, or null. Being malformed is left to its `fault`. */
export function findUnusual(records: Sample[], dialect: Dialect): (Unusual | null)[] {
  if (records.length < LEAST_RECORDS) return records.map(() => null);
  const shapes = shapesOf(records, dialect);
  const known = shapes.filter((shape) => shape !== null);
  const rare = Math.max(1, Math.floor(records.length * RARE_SHARE));
  const present = countEach(known.flatMap((shape) => [...shape.keys()]));
  const typed = countEach(
    known.flatMap((shape) =>
      [...shape].flatMap(([name, types]) => [...types].map((type) => `${type} ${name}`)),
    ),
  );
  // An empty array has no elements, which is no missing field.
  const expected = [...present].filter(
    ([name, count]) =>
      count < known.length && count >= known.length - rare && count > 3 * rare && !name.includes('[]'),
  );
  const sizes = records.map(({ size }) => size ?? 0).sort((one, other) => one - other);
  const [short = 0, long = 0] = [sizes[rare], sizes.at(-1 - rare)];
  const among = (count: number): string => `${formatCount(count)} of the last ${formatCount(records.length)}`;

  const blanks = records.filter(({ text }) => isBlank(text)).length;

  return records.map(({ size, text }, index): Unusual | null => {
    if (isBlank(text))
      return blanks <= rare ? { field: null, words: `a blank line, ${among(blanks)}` } : null;
    const shape = shapes[index];
    for (const [field, types] of shape ?? []) {
      for (const type of types) {
        const count = typed.get(`${type} ${field}`) ?? 0;
        if (count <= rare && (present.get(field) ?? 0) > 4 * rare)
          return { field, words: `is ${ARTICLES[type] ?? 'a '}${type}, ${among(count)}` };
      }
    }
    const [field, count = 0] = (shape && expected.find(([name]) => !shape.has(name))) || [];
    if (field !== undefined) return { field, words: `is missing, ${among(known.length - count)}` };
    if (size === null) return null;
    if (size > long * EXTREME.factor && size > long + EXTREME.bytes)
      return { field: null, words: `${formatBytes(size)} long; most are up to ${formatBytes(long)}` };
    const isShort = size < short / EXTREME.factor && size < short - EXTREME.bytes;
    return isShort
      ? { field: null, words: `only ${formatBytes(size)} long; most are ${formatBytes(short)} or more` }
      : null;
  });
}
