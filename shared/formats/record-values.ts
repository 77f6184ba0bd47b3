// Every value of one record, with its field's name and its place. It takes cut and masked text too.
import { Cell, decimalOf } from './cell-values.ts';
import { cellValue, columnName, splitCells } from './csv-cells.ts';
import type { CsvShape, Dialect } from './dialect.ts';
import { embeddedJson } from './embedded-json.ts';
import { type FieldType, nameOf, RECORD_NAME, scalarType } from './fields.ts';
import { eachJsonToken, stringValue } from './json-tokens.ts';
import { pairsOf, pairValue } from './logfmt.ts';

/** Names stop growing here, however deep a record is nested. */
const MAX_NAME_LENGTH = 1000;

export interface Value {
  name: string;
  type: FieldType;
  /** A string without its quotes and escapes; anything else as it was sent. */
  text: string;
  start: number;
  end: number;
  /** The object or array that holds it, unless that is the record. */
  parent: Value | null;
}

function textValue(name: string, cell: Cell, start: number, end: number): Value {
  const type = cell.value === null ? 'empty' : scalarType(cell.value);
  return { name, type, text: cell.text, start, end, parent: null };
}

function cellValues(row: string, csv: CsvShape, most: number): Value[] {
  let next = 0;
  return splitCells(row, csv)
    .slice(0, most)
    .map((cell, column) => {
      const start = next;
      next += cell.length + 1;
      return textValue(
        columnName(csv, column),
        new Cell(cellValue(cell, csv), decimalOf(csv, column)),
        start,
        next - 1,
      );
    });
}

function pairValues(line: string, most: number): Value[] {
  return pairsOf(line)
    .slice(0, most)
    .map((pair) => {
      const start = pair.start + pair.key.length + 1;
      return textValue(pair.key, new Cell(pairValue(pair), 'plain'), start, start + pair.value.length);
    });
}

/** `offset` is added to every place. */
function jsonValues(json: string, offset: number, most: number): Value[] {
  const values: Value[] = [];
  const open: { owner: Value | null; isArray: boolean }[] = [];
  let key = '';
  const add = (type: FieldType, text: string, start: number, end: number): Value => {
    const { owner = null, isArray } = open.at(-1) ?? {};
    const name = open.length === 0 ? RECORD_NAME : nameOf(owner?.name ?? null, isArray ? null : key);
    const kept = name.length > MAX_NAME_LENGTH ? `${name.slice(0, MAX_NAME_LENGTH)}…` : name;
    values.push({ name: kept, type, text, start: offset + start, end: offset + end, parent: owner });
    return values.at(-1) as Value;
  };
  eachJsonToken(json, (kind, token, start) => {
    const end = start + token.length;
    if (kind === 'key') key = stringValue(token);
    else if (kind === 'string') add('string', stringValue(token), start, end);
    else if (kind === 'number' || kind === 'junk') add(kind === 'junk' ? 'string' : kind, token, start, end);
    else if (kind === 'word') add(token === 'null' ? 'null' : 'boolean', token, start, end);
    else if (token === '{' || token === '[') {
      const type = token === '{' ? 'object' : 'array';
      const owner = open.length === 0 ? null : add(type, json.slice(start), start, json.length);
      open.push({ owner, isArray: token === '[' });
    } else if (token === '}' || token === ']') {
      const owner = open.pop()?.owner;
      if (owner) [owner.text, owner.end] = [json.slice(owner.start - offset, end), offset + end];
    }
    return values.length >= most;
  });
  return values;
}

/** Up to `most`, in order. `text` has no colour codes. */
export function valuesOf(text: string, dialect: Dialect, most: number = Number.POSITIVE_INFINITY): Value[] {
  if (dialect.csv) return cellValues(text, dialect.csv, most);
  if (dialect.format === 'json') return jsonValues(text, 0, most);
  if (dialect.format === 'logfmt') return pairValues(text, most);
  const carried = dialect.embedded && embeddedJson(text, true);
  return carried ? jsonValues(carried.json, carried.prefix.length, most) : [];
}

/** A table or a log gives an array one place, and none to an object that only holds other fields. */
export function leavesOf(values: Value[]): Value[] {
  const inArray = new Set<Value | null>();
  return values.filter((value, index) => {
    const isInside = inArray.has(value.parent);
    if (isInside || value.type === 'array') inArray.add(value);
    return !isInside && !(value.type === 'object' && values[index + 1]?.parent === value);
  });
}
