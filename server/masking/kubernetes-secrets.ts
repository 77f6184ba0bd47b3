// A Kubernetes Secret keeps its values under `data`, in base64 and by any name. Its `kind` comes too late to go by.
import { isUtf8 } from 'node:buffer';
import type { Ranges } from '../../shared/formats/highlight.ts';

/** The indent of the `data` key that the next line may be under. */
export type DataIndent = number | null;

const OPENS = /^([ \t]*(?:- +)?)"?data"?:\s*(?:\{\s*)?$/;
const IN_BRACES = /\bdata"?:\s{0,80}(?:\{([^{}]*)|map\[([^[\]]*))/dg;
const VALUE = /:[ \t]{0,80}["']?([A-Za-z\d+/]+={0,2})(?![^\s"',])/dg;

/** Many a word or an id is base64 too, but has no padding and decodes to no text. */
function isEncoded(value: string): boolean {
  if (value.length % 4 !== 0) return false;
  const bytes = Buffer.from(value, 'base64');
  return value.endsWith('=') || (isUtf8(bytes) && !/[^\s\P{Cc}]/u.test(bytes.toString()));
}

function encodedValues(members: string, offset: number): Ranges {
  return [...members.matchAll(VALUE)].flatMap(({ 1: value = '', indices }): Ranges => {
    const start = offset + (indices?.[1]?.[0] ?? 0);
    return isEncoded(value) ? [[start, start + value.length]] : [];
  });
}

export function dataRanges(text: string, before: DataIndent): { ranges: Ranges; indent: DataIndent } {
  if (before === null && !text.includes('data')) return { ranges: [], indent: null };
  const found = [...text.matchAll(IN_BRACES)].map(({ indices }) => {
    const [start, end] = indices?.findLast(Boolean) ?? [0, 0];
    return encodedValues(text.slice(start, end), start);
  });
  let [indent, offset] = [before, 0];
  for (const line of text.split('\n')) {
    if (indent !== null && (line.trim() === '' || line.search(/\S/) > indent))
      found.push(encodedValues(line, offset));
    else indent = OPENS.exec(line)?.[1]?.length ?? null;
    offset += line.length + 1;
  }
  return { ranges: found.flat(), indent };
}
