// SQL names its columns in one place, and gives their values in another.
import type { Ranges } from '../../shared/formats/highlight.ts';
import { secrecyOf } from './names.ts';
import { matchAt, tokensOf } from './value-ends.ts';

type Rows = { secret: number[]; depth: number; column: number };

export interface SqlState {
  /** The secret columns of the tables whose definitions have gone by. */
  tables: ReadonlyMap<string, number[]>;
  /** A definition that is still going on. */
  definition?: { table: string; text: string };
  /** An INSERT that is still going on. */
  rows?: Rows;
}

export const NO_SQL: SqlState = { tables: new Map() };

const MAX = { tables: 200, definition: 16384 };
const STATEMENT =
  /\b(?:(create table)(?: if not exists)?|(?:insert|replace)(?: ignore| or \w{1,10})? into) {1,4}([\w.`"[\]]{1,200})\s{0,40}/gi;
const COLUMNS = /\(([^()]{0,4000})\)/y;
const IN_ROWS = /['"(),;]|[^\s'"(),;]+/g;
/** Not a value, but the place for one. */
const PLACEHOLDER = /^(?:\?|[$:@]\w{1,30}|%s|null|default)$/i;

export function secretColumns(names: string[]): number[] {
  const isSecret = (name: string): boolean =>
    secrecyOf(name.trim()) === 'strong' || /^\W*pass\W*$/i.test(name);
  return names.flatMap((name, column) => (isSecret(name) ? column : []));
}

function definedSecrets(definition: string): number[] {
  const columns = definition.replace(/^\s*\(|\([^()]*\)|'[^']*'/g, '').split(',');
  return secretColumns(columns.map((column) => column.trim().split(/\s/, 1).join()));
}

/** Returns where the statement ends. */
function readRows(text: string, from: number, rows: Rows, ranges: Ranges): number | null {
  for (const { token, range, isQuoted } of tokensOf(IN_ROWS, text, from)) {
    if (token === '(' && rows.depth++ === 0) rows.column = 0;
    else if (token === ')') rows.depth = Math.max(0, rows.depth - 1);
    else if (token === ',') rows.column += Number(rows.depth === 1);
    else if (token === ';' || (rows.depth === 0 && !/^values?$/i.test(token)))
      return range[0] - Number(isQuoted);
    else if (token !== '(' && rows.depth > 0 && rows.secret.includes(rows.column) && !PLACEHOLDER.test(token))
      ranges.push(range);
  }
  return null;
}

export function sqlRanges(text: string, before: SqlState): { ranges: Ranges; state: SqlState } {
  const ranges: Ranges = [];
  let { tables, definition } = before;
  let rows = before.rows && { ...before.rows };
  for (let at = 0; ; ) {
    if (definition) {
      const end = text.includes(';', at) ? text.indexOf(';', at) : text.length;
      const whole = `${definition.text} ${text.slice(at, end)}`;
      const secret = end < text.length ? definedSecrets(whole.slice(0, MAX.definition)) : [];
      if (secret.length > 0 && tables.size < MAX.tables)
        tables = new Map(tables).set(definition.table, secret);
      definition =
        end < text.length || whole.length > MAX.definition ? undefined : { ...definition, text: whole };
      at = end;
    } else if (rows) {
      const end = readRows(text, at, rows, ranges);
      if (end !== null) rows = undefined;
      at = end ?? text.length;
    }
    const match = matchAt(STATEMENT, text, at);
    if (!match) return { ranges, state: { tables, definition, rows } };
    at = match.index + match[0].length;
    const table = match[2]?.replace(/[`"[\]]/g, '') ?? '';
    const columns = match[1] ? null : matchAt(COLUMNS, text, at);
    const secret = columns ? secretColumns(columns[1]?.split(',') ?? []) : (tables.get(table) ?? []);
    at += columns?.[0].length ?? 0;
    if (match[1]) definition = { table, text: '' };
    else if (secret.length > 0) rows = { secret, depth: 0, column: 0 };
  }
}
