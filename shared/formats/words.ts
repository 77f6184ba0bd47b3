// The words of a record, each with the field that it stands in.
import type { Dialect } from './dialect.ts';
import { valuesOf } from './record-values.ts';

const WORD = /[^\s"',;|:=[\]{}()\\]+/g;

export interface Word {
  text: string;
  start: number;
  /** Null for a key. In plain text it is the word's place, as `2/5` for the second of five. */
  field: string | null;
}

export function wordsOf(text: string, dialect: Dialect | null): Word[] {
  const values = dialect
    ? valuesOf(text, dialect).filter(({ type }) => type !== 'object' && type !== 'array')
    : [];
  let next = 0;
  return [...text.matchAll(WORD)].map(({ 0: word, index: start }, place, all) => {
    while ((values[next]?.end ?? text.length) <= start) next++;
    const value = values[next];
    const isKey =
      values.length > 0 && /^["']?\s*[:=]/.test(text.slice(start + word.length, start + word.length + 4));
    const field = value && value.start <= start ? value.name : isKey ? null : `${place + 1}/${all.length}`;
    return { text: word, start, field };
  });
}

/** The words of a field's name, in lower case. */
export function keysIn(name: string): string[] {
  return name.toLowerCase().replaceAll('.', ' ').match(WORD) ?? [];
}

export function placeOf({ text, start }: Word): [start: number, end: number] {
  return [start, start + text.length];
}
