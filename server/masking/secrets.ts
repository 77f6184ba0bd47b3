// Finds the secrets in a record: it decodes, then follows the structure, and knows what the record before left open.
import { splitCells } from '../../shared/formats/csv-cells.ts';
import type { CsvShape, Dialect } from '../../shared/formats/dialect.ts';
import type { Ranges } from '../../shared/formats/highlight.ts';
import { cellPlaces, csvTable, headedBy, rowRanges, settingRanges, type Table } from './columns.ts';
import { unescaped, withoutColours, withoutUrlCodes } from './decoding.ts';
import { type DataIndent, dataRanges } from './kubernetes-secrets.ts';
import { type Carry, namedValues } from './named-values.ts';
import { HINT } from './names.ts';
import { type KeyState, keyRanges, keyStateAfterGap, NO_KEY } from './private-keys.ts';
import { shapeRanges } from './shapes.ts';
import { NO_SQL, type SqlState, sqlRanges } from './sql.ts';

/** Strings in strings are decoded this deep, and URLs in URLs. Each level is one more pass over the text. */
const MAX_DEPTH = { strings: 5, urls: 3 };
/** A header in so many first lines is the whole stream's. */
const EARLY_LINES = 5;
/** Indented, but no part of a block: a stack's frame, or a count from `uniq -c`. */
const NO_BLOCK = /^\s+(?:at |File "|\d+\s)/;

/** What the records so far say of the next. */
export interface Context {
  carry: Carry;
  sql: SqlState;
  key: KeyState;
  dataIndent: DataIndent;
  table: Table | null;
  /** Records were left out, so an indented line may be under any key. */
  isLost: boolean;
  lines: number;
}

const NO_CARRY: Carry = { expectsValue: false };
export const START: Context = {
  carry: NO_CARRY,
  sql: NO_SQL,
  key: NO_KEY,
  dataIndent: null,
  table: null,
  isLost: false,
  lines: 0,
};

export function afterGap(context: Context): Context {
  const { carry, sql, key } = context;
  return {
    ...context,
    carry: { expectsValue: false, open: carry.open?.kind === 'block' ? carry.open : undefined },
    sql: { tables: sql.tables, rows: sql.rows && { ...sql.rows, depth: 0 } },
    key: keyStateAfterGap(key),
    isLost: true,
    lines: context.lines + EARLY_LINES,
  };
}

function inString(depth: number): ((text: string) => Ranges) | null {
  if (depth >= MAX_DEPTH.strings) return null;
  return (sent) => {
    const plain = withoutColours(sent);
    const text = plain?.text ?? sent;
    const ranges = [
      ...namedValues(text, inString(depth + 1), NO_CARRY).ranges,
      ...shapeRanges(text),
      ...dataRanges(text, null).ranges,
      ...sqlRanges(text, NO_SQL).ranges,
    ];
    return plain?.back(ranges) ?? ranges;
  };
}

function inUrls(text: string, depth: number = 0): Ranges {
  const decoded = depth < MAX_DEPTH.urls ? withoutUrlCodes(text) : null;
  return decoded
    ? decoded.back([...(inString(1)?.(decoded.text) ?? []), ...inUrls(decoded.text, depth + 1)])
    : [];
}

/** For a text that stands alone, such as a name or a cell. */
export function secretsInText(text: string): Ranges {
  return [...(inString(0)?.(text) ?? []), ...inUrls(text), ...keyRanges(text, NO_KEY).ranges];
}

/** A value ends with its cell. */
function inCells(row: string, csv: CsvShape): Ranges {
  if (!HINT.test(row) && !row.includes('\\u')) return [];
  return cellPlaces(splitCells(row, csv), csv).flatMap(([start, end]) => {
    const cell = row.slice(start, end);
    const decoded =
      cell.includes('""') || csv.quotes === 'backslash'
        ? unescaped(cell, '"', csv.quotes === 'backslash')
        : null;
    const found = HINT.test(cell) || cell.includes('\\u') ? secretsInText(decoded?.text ?? cell) : [];
    return (decoded?.back(found) ?? found).map(([from, to]): Ranges[number] => [start + from, start + to]);
  });
}

function inTable(
  line: string,
  { table, lines }: Context,
  csv: CsvShape | null,
): { ranges: Ranges; table: Table | null } {
  const own = csv?.names ? csvTable(csv) : table;
  const row = own && rowRanges(line, own, csv);
  const headed = csv?.names || row ? null : headedBy(line, lines < EARLY_LINES);
  // The header `password,role` is no setting, but `password | hunter2` is.
  const isHeader = headed?.names.every((name) => /^[\p{L} _]*$/u.test(name)) && !line.includes(' | ');
  const ranges = [...(row ?? []), ...(isHeader ? [] : settingRanges(line, csv))];
  return { ranges, table: headed || (row || own?.isWholeStream ? own : null) };
}

function whileLost(line: string): Ranges | null {
  const lead = /^(?:\s+(?:- +)*|- +)(?:["']?[\w.-]{1,60}["']?:(?: +|$))?/.exec(line)?.[0];
  return lead === undefined ? null : NO_BLOCK.test(line) ? [] : [[lead.length, line.length]];
}

/** In no order, and they may overlap. `text` has no colour codes. */
export function secretsIn(
  text: string,
  before: Context,
  dialect: Dialect | null,
): { ranges: Ranges; context: Context } {
  const { csv = null, json = null } = dialect ?? {};
  // A record of JSON, or a row under a header, is whole in itself.
  const isLine = !json && !csv?.names;
  const key = keyRanges(text, before.key);
  const named = csv?.names
    ? { ranges: inCells(text, csv), carry: NO_CARRY }
    : namedValues(text, inString(0), before.carry);
  const sql = sqlRanges(text, isLine ? before.sql : NO_SQL);
  const data = dataRanges(text, isLine ? before.dataIndent : null);
  const { ranges: cells, table } = json ? { ranges: [], table: null } : inTable(text, before, csv);
  const lost = before.isLost && !json && !csv ? whileLost(text) : null;
  return {
    ranges: [
      key.ranges,
      named.ranges,
      sql.ranges,
      data.ranges,
      cells,
      lost ?? [],
      shapeRanges(text),
      inUrls(text),
    ].flat(),
    context: {
      carry: isLine ? named.carry : NO_CARRY,
      sql: sql.state,
      key: key.state,
      dataIndent: data.indent,
      table,
      isLost: lost !== null || (before.isLost && text.trim() === ''),
      lines: before.lines + 1,
    },
  };
}
