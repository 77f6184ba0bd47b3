// What is left of a query where a stream has no such fields: the text that a match has to have in it.
import { allOf, type Query } from './query-syntax.ts';

export interface Constant {
  text: string;
  /** It stands for a whole value, so 88213 is not found in 188213. */
  isWhole: boolean;
}

/** Every match has one of these. Empty where the query says nothing of the kind. */
export function constantsOf(query: Query): Constant[] {
  if (query.kind === 'literal')
    return query.value === null || query.value === '' || typeof query.value === 'boolean'
      ? []
      : [{ text: String(query.value), isWhole: true }];
  if ('text' in query)
    return query.kind === 'has' || (query.kind === 'test' && /[\\.+*?()|[\]{}^$]/.test(query.text))
      ? []
      : [{ text: query.text, isWhole: false }];
  if (query.kind === 'select' || query.kind === 'any') return constantsOf(query.part);
  if (!('left' in query)) return [];
  const [left, right] = [constantsOf(query.left), constantsOf(query.right)];
  if (query.kind === 'or' || query.kind === ',')
    return left.length > 0 && right.length > 0 ? [...left, ...right] : [];
  if (query.kind === 'contains') return right.map(({ text }) => ({ text, isWhole: false }));
  if (query.kind === '|') return right;
  if (query.kind === '==') return right.length > 0 ? right : left;
  // Either side would do. The longer text is the less likely to stand in other records.
  const shortest = (constants: Constant[]): number => Math.min(...constants.map(({ text }) => text.length));
  const known = query.kind === 'and' ? [left, right].filter(({ length }) => length > 0) : [];
  return known.sort((one, other) => shortest(other) - shortest(one))[0] ?? [];
}

export function namesIn(query: Query): string[] {
  return allOf(query).flatMap((part) =>
    part.kind === 'has' ? part.text : part.kind === 'index' && typeof part.key === 'string' ? part.key : [],
  );
}

export function hasConstant(record: string, { text, isWhole }: Constant): boolean {
  for (let at = record.indexOf(text); at >= 0; at = record.indexOf(text, at + 1)) {
    const [before, after] = [
      record.slice(Math.max(0, at - 2), at),
      record.slice(at + text.length).replace(/^-?\d+\.\d+$/.test(text) ? /^0+/ : '', ''),
    ];
    const isInWord = /[\p{L}\p{N}]$/u.test(before) || /^[\p{L}\p{N}]/u.test(after);
    const isInNumber = /^-?\d/.test(text) && (/\d\.$/.test(before) || /^\.0*[1-9]/.test(after));
    if (!isWhole || !(isInWord || isInNumber)) return true;
  }
  return false;
}
