// Finds the secrets in a record: it decodes, then follows the structure, and knows what the record before left open.
import { cellPlaces, splitCells } from '../../shared/formats/csv-cells.ts';
import type { CsvShape, Dialect } from '../../shared/formats/dialect.ts';
import { type Ranges, shifted } from '../../shared/formats/highlight.ts';
import { csvTable, headedBy, rowRanges, settingRanges, type Table } from './columns.ts';
import { unescaped, withoutColours, withoutUrlCodes } from './decoding.ts';
import { type Carry, namedValues } from './named-values.ts';
import { HINT } from './names.ts';
import { type KeyBlock, keyRanges } from './private-keys.ts';
import { followsIdName, randomRanges } from './random-words.ts';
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
  key: KeyBlock;
  table: Table | null;
  /** Records were left out, so an indented line may be under any key. */
  isLost: boolean;
  lines: number;
}

export type Found = { ranges: Ranges; guessed: Ranges; context: Context };

const NO_CARRY: Carry = { expectsValue: false };
const NOTHING_OPEN = { carry: NO_CARRY, sql: NO_SQL, key: null };
export const START: Context = { ...NOTHING_OPEN, table: null, isLost: false, lines: 0 };

export function afterGap({ carry: { open }, sql: { tables, rows }, table, lines }: Context): Context {
  const carry = { expectsValue: false, open: open?.kind === 'block' ? open : undefined };
  const sql = { tables, rows: rows && { ...rows, depth: 0 } };
  return { carry, sql, key: null, table, isLost: true, lines: lines + EARLY_LINES };
}

function inString(depth: number): ((text: string) => Ranges) | null {
  if (depth >= MAX_DEPTH.strings) return null;
  return (sent) => {
    const plain = withoutColours(sent);
    const text = plain?.text ?? sent;
    const named = namedValues(text, inString(depth + 1), NO_CARRY);
    const ranges = [named.ranges, shapeRanges(text), sqlRanges(text, NO_SQL).ranges].flat();
    return plain?.back(ranges) ?? ranges;
  };
}

function inUrls(text: string, depth: number = 0): Ranges {
  const decoded = depth < MAX_DEPTH.urls ? withoutUrlCodes(text) : null;
  return decoded?.back([...(inString(1)?.(decoded.text) ?? []), ...inUrls(decoded.text, depth + 1)]) ?? [];
}

/** For a text that stands alone, such as a name or a cell. */
export function secretsInText(text: string): Ranges {
  return [inString(0)?.(text) ?? [], inUrls(text), keyRanges(text, null).ranges, randomRanges(text)].flat();
}

/** A value ends with its cell, and a column of ids may look random. */
function inCells(row: string, csv: CsvShape): Ranges {
  const hasBackslashes = csv.quotes === 'backslash';
  return cellPlaces(splitCells(row, csv), csv).flatMap(([start, end], column) => {
    const cell = row.slice(start, end);
    const decoded = cell.includes('""') || hasBackslashes ? unescaped(cell, '"', hasBackslashes) : null;
    const byLook = followsIdName(csv.names?.[column] ?? '') ? [] : randomRanges(cell);
    const found = HINT.test(cell) || cell.includes('\\u') ? secretsInText(decoded?.text ?? cell) : [];
    return shifted([...byLook, ...(decoded?.back(found) ?? found)], start);
  });
}

function inTable(line: string, { table, lines }: Context, csv: CsvShape | null): [Ranges, Table | null] {
  const own = (csv?.names && csvTable(csv)) || table;
  const row = own && rowRanges(line, own, csv);
  const headed = csv?.names || row ? null : headedBy(line, lines < EARLY_LINES);
  // The header `password,role` is no setting, but `password | hunter2` is.
  const isHeader = headed?.names.every((name) => /^[\p{L} _]*$/u.test(name)) && !line.includes(' | ');
  const ranges = [...(row ?? []), ...(isHeader ? [] : settingRanges(line, csv))];
  return [ranges, headed || (row || own?.isWholeStream ? own : null)];
}

function whileLost(line: string): Ranges | null {
  const lead = /^(?:\s+(?:- +)*|- +)(?:["']?[\w.-]{1,60}["']?:(?: +|$))?/.exec(line)?.[0];
  return lead === undefined ? null : NO_BLOCK.test(line) ? [] : [[lead.length, line.length]];
}

/** In no order, and they may overlap. `guessed` are hidden only for want of context. `text` has no colour codes. */
export function secretsIn(text: string, before: Context, dialect: Dialect | null): Found {
  const { csv = null, json = null } = dialect ?? {};
  // A record of JSON, or a row under a header, is whole in itself.
  const isLine = !json && !csv?.names;
  const key = keyRanges(text, before.key);
  const { ranges: named, ...open } = csv?.names
    ? { ...NO_CARRY, ranges: inCells(text, csv) }
    : namedValues(text, inString(0), before.carry);
  const { ranges: inSql, state: sql } = sqlRanges(text, isLine ? before.sql : NO_SQL);
  const [cells, table] = json ? [[], null] : inTable(text, before, csv);
  const lost = before.isLost && !json && !csv ? whileLost(text) : null;
  const isLost = lost !== null || (before.isLost && text.trim() === '');
  const byLook = [shapeRanges(text), inUrls(text), csv?.names ? [] : randomRanges(text)];
  return {
    ranges: [key.ranges, named, inSql, cells, ...byLook].flat(),
    guessed: lost ?? [],
    context: { carry: isLine ? open : NO_CARRY, sql, key: key.block, table, isLost, lines: before.lines + 1 },
  };
}
