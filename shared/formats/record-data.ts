// A record as data, for a query. Reading only the members that it asks for is what makes a query fast.

import { withoutColourCodes } from './ansi.ts';
import { Cell, decimalOf } from './cell-values.ts';
import { cellValue, columnName, splitCells } from './csv-cells.ts';
import type { CsvShape, Dialect } from './dialect.ts';
import { embeddedJson } from './embedded-json.ts';
import { eachJsonToken, endOfToken, stringValue } from './json-tokens.ts';
import { pairsOf, pairValue } from './logfmt.ts';
import { exactNumber, type Numeric, plainNumber } from './numbers.ts';

export type Data = string | Numeric | boolean | null | Cell | Data[] | Members;
export interface Members {
  [key: string]: Data;
}

/** The keys that are wanted, or null for all. */
export type Keys = readonly string[] | null;

const [QUOTE, COMMA, OPEN, CLOSE] = [34, 44, 123, 125];
const MAX_DOTTED = 200;
/** `JSON.parse` would round a long integer, so that goes through it as an object with this key. */
const LONG_KEY = '\0long';

/** As a prototype it lends no keys, and unlike null it leaves an object one of V8's fast ones. */
const NO_KEYS = Object.create(null);

/** A number's mask is no JSON, and becomes a string. */
function parseable(json: string): string {
  let text = '';
  eachJsonToken(json, (kind, token) => {
    if (kind === 'junk' && token.includes('•')) text += `"${token}"`;
    else text += /^-?\d{16,}$/.test(token) ? JSON.stringify({ [LONG_KEY]: token }) : token;
  });
  return text;
}

function revived(_key: string, value: Members | null): Data {
  const digits = value?.[LONG_KEY];
  return typeof digits === 'string' ? exactNumber(digits) : value;
}

function parse(json: string): Data | undefined {
  const first = json.charCodeAt(0);
  if (first === QUOTE && !json.includes('\\')) return json.slice(1, -1);
  const number = first >= 48 && first <= 57 ? exactNumber(json) : Number.NaN;
  if (!Number.isNaN(number)) return number;
  try {
    return /•|\d{16}/.test(json) ? JSON.parse(parseable(json), revived) : JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** The comma or bracket after a member's value. */
function endOfMember(json: string, start: number): number {
  let at = start;
  for (let depth = 0; at < json.length; at = endOfToken(json, at)) {
    const code = json.charCodeAt(at);
    if (code === COMMA && depth === 0) break;
    // A square bracket differs from a curly one by this bit.
    if ((code | 32) === OPEN) depth++;
    else if ((code | 32) === CLOSE && depth-- === 0) break;
  }
  return at;
}

function keyAt(
  json: string,
  start: number,
  end: number,
  keys: readonly string[],
  hasEscapes: boolean,
): string | undefined {
  if (hasEscapes) {
    const name = stringValue(json.slice(start, end + 1));
    return keys.find((key) => key === name);
  }
  for (const key of keys) if (key.length === end - start - 1 && json.startsWith(key, start + 1)) return key;
  return undefined;
}

function jsonData(json: string, keys: Keys): Data | undefined {
  if (!keys || json.charCodeAt(0) !== OPEN) return parse(json.trim());
  const members: Members = Object.create(NO_KEYS);
  const hasEscapes = json.includes('\\');
  let at = 1;
  for (; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === CLOSE) return members;
    if (code !== QUOTE) continue;
    const keyEnd = endOfToken(json, at) - 1;
    const key = keyAt(json, at, keyEnd, keys, hasEscapes);
    const end = endOfMember(json, keyEnd + 1);
    at = end - 1;
    if (key === undefined || end >= json.length) continue;
    const value = parse(json.slice(json.indexOf(':', keyEnd) + 1, end).trim());
    if (value === undefined) return undefined;
    members[key] = value;
  }
  // In a record that is cut, a member that was not found may yet be there.
  return keys.every((key) => key in members) ? members : undefined;
}

function isWanted(name: string, keys: Keys): boolean {
  return (
    !keys ||
    keys.some((key) => name.startsWith(key) && (name.length === key.length || name[key.length] === '.'))
  );
}

/** A flat record's `http.ms` reads just as a nested field does, so `.http.ms` finds it too. */
function addCell(members: Members, name: string, cell: Cell): void {
  members[name] = cell;
  const dot = name.indexOf('.');
  if (dot <= 0 || name.length > MAX_DOTTED) return;
  const inner = members[name.slice(0, dot)] ?? Object.create(NO_KEYS);
  members[name.slice(0, dot)] = inner;
  if (!(inner instanceof Cell)) addCell(inner, name.slice(dot + 1), cell);
}

function rowData(row: string, csv: CsvShape, keys: Keys): Data | undefined {
  const cells = splitCells(row, csv);
  const members: Members = Object.create(NO_KEYS);
  for (let column = 0; column < csv.columns; column++) {
    const name = columnName(csv, column);
    if (!isWanted(name, keys)) continue;
    const cell = cells[column];
    if (cell === undefined) return undefined;
    addCell(members, name, new Cell(cellValue(cell, csv), decimalOf(csv, column)));
  }
  return members;
}

function pairData(line: string, keys: Keys): Data {
  const members: Members = Object.create(NO_KEYS);
  for (const pair of pairsOf(line))
    if (isWanted(pair.key, keys)) addCell(members, pair.key, new Cell(pairValue(pair), 'plain'));
  return members;
}

/** Undefined for a record that lacks fields, or is cut before those that are wanted. A line of text is its own value. */
export function dataOf(sent: string, { format, csv }: Dialect, keys: Keys): Data | undefined {
  if (format === 'json') return jsonData(sent, keys);
  const text = sent.includes('\x1b') ? withoutColourCodes(sent) : sent;
  if (csv) return rowData(text, csv, keys);
  if (format === 'logfmt') return pairData(text, keys);
  if (format !== 'text') return undefined;
  const carried = embeddedJson(text, true);
  if (carried) return jsonData(carried.json, keys);
  return keys?.length ? undefined : plainNumber(text.trim()) === undefined ? text : new Cell(text, 'plain');
}
