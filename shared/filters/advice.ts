// What to say of a filter that finds nothing, given the fields that the stream has.
import type { Dialect } from '../formats/dialect.ts';
import { columnOf, type Field, type Fields, listedPath } from '../formats/fields.ts';
import { levelNumber } from '../formats/levels.ts';
import type { Filter } from './filter.ts';
import { MAX_PATTERN, pathText, withoutStrings } from './spelling.ts';

const COMPARISON = /^\.?([\w@][\w.@-]*)\s*(==?|!=|[<>]=?|:)\s*(["']?)([^"']+)\3$/;

export interface Advice {
  /** The query that it may have been meant as. */
  offer: string | null;
  /** A key that it names, and that no record has had. */
  unknownKey: string | null;
}

/** A log's level may be a number, though its row shows a word. */
function literalFor({ types }: Field, value: string, isQuoted: boolean, keys: string[]): string {
  const level = types.number && !types.string ? levelNumber(value, keys) : undefined;
  if (level !== undefined) return String(level);
  const isBare = (!isQuoted || !types.string) && /^(?:-?\d+(?:\.\d+)?|true|false|null)$/.test(value);
  return isBare ? value : JSON.stringify(value);
}

function queryLike({ source, kind }: Filter, fields: Field[], dialect: Dialect | null): string {
  // The records that are listed are the elements, so a path starts inside the array.
  if (kind === 'query' && dialect?.json?.inner && source.includes('[].'))
    return source.replace(/(?<![\w\]])(?:\.\w+)+\[\](?=\.)/g, '');
  const [, name, sign = '', quote, value = ''] = COMPARISON.exec(source.trim()) ?? [];
  const field =
    fields.find((one) => columnOf(one, dialect) === name) ?? fields.find(({ path }) => path.at(-1) === name);
  if (!field || (kind === 'query' && quote === '')) return source;
  const keys = fields.map((one) => columnOf(one, dialect));
  return `${pathText(listedPath(field, dialect))} ${sign === '=' || sign === ':' ? '==' : sign} ${literalFor(field, value, quote !== '', keys)}`;
}

export function adviceOn(
  filter: Filter,
  { fields, isFull, isSampled }: Fields,
  dialect: Dialect | null,
): Advice {
  const query = queryLike(filter, fields, dialect);
  const known = new Set(fields.flatMap(({ path }) => path.flatMap((key) => key?.split('.') ?? [])));
  const named =
    filter.kind === 'query' && !isFull && !isSampled
      ? withoutStrings(filter.source).match(/(?<=\.)[A-Za-z_]\w*/g)
      : null;
  const isOther = query.replaceAll(' ', '') !== filter.source.replaceAll(' ', '');
  return {
    offer: isOther && query.length <= MAX_PATTERN ? query : null,
    unknownKey: named?.find((key) => !known.has(key)) ?? null,
  };
}
