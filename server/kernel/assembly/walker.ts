// The record walker's exports: it frames and checks records, and lists them in the span table.
import { Counting, Field, Framing, MAX_SPANS } from '../layout';
import { finishCsv, walkCsv } from './csv';
import { Counts } from './field-counts';
import { addColumns, fieldOf, resetTable, Table } from './field-table';
import { Path } from './json-fields';
import { Json } from './json-grammar';
import { walkJsonLines } from './json-lines';
import { finishJsonValues, resetJsonValues, walkJsonValues } from './json-values';
import { walkLines } from './lines';
import { fillPowers } from './numbers';
import { Walk } from './walker-state';

export { configureCsv } from './csv';
export { countEmbedded, countJson, countPairs } from './line-fields';
export { markTested, setMissingResults } from './pretest';
export { configureRows, countRow } from './row-fields';
export { countByte, countCharacters, findBytes } from './search';

let framing = 0;

export function configure(kind: i32, lineEnd: i32, separator: i32, listDepth: i32): void {
  framing = kind;
  Walk.lineEnd = lineEnd;
  Walk.separator = separator;
  Json.listDepth = listDepth;
}

export function prepareFields(columns: i32): void {
  fillPowers();
  resetTable();
  addColumns(columns);
}

export function countWhileWalking(counting: i32): void {
  Walk.counting = counting;
  Path.isFollowed = counting === Counting.Json || counting >= Counting.Pretest;
}

export function childOf(parent: usize, key: usize, length: i32): usize {
  return fieldOf(parent, key, length, parent + Field.FirstChild);
}

export function fieldsEnd(): usize {
  return Table.keptEnd;
}

export function fieldRecords(): f64 {
  return Counts.records;
}

export function areFieldsFull(): bool {
  return Counts.isFull;
}

export function setOrigin(origin: f64): void {
  Walk.origin = i64(origin);
}

/** Starts afresh between two records. */
export function restart(at: usize, line: f64, inArray: bool): void {
  Walk.line = i64(line);
  Walk.start = -1;
  Json.elementStart = -1;
  resetJsonValues(at, framing === Framing.JsonArray, inArray);
}

/** Walks until the bytes end or the span table is full, and returns where to go on. */
export function walk(start: usize, end: usize): usize {
  Walk.spans = 0;
  Walk.mostSpans = MAX_SPANS - 1;
  if (framing === Framing.JsonLines) return walkJsonLines(start, end);
  if (framing === Framing.Csv) return walkCsv(start, end);
  return framing === Framing.Lines ? walkLines(start, end) : walkJsonValues(start, end);
}

export function finish(end: usize): usize {
  Walk.spans = 0;
  if (framing === Framing.Csv) return finishCsv(end);
  return framing === Framing.JsonValues || framing === Framing.JsonArray ? finishJsonValues(end) : end;
}

export function spanCount(): i32 {
  return Walk.spans;
}

export function line(): f64 {
  return f64(Walk.line);
}

export function openStart(): f64 {
  return f64(Walk.start);
}

export function openLine(): f64 {
  return f64(Walk.startLine);
}

export function openVerdict(): i32 {
  return Walk.verdict;
}

export function openFaultAt(): f64 {
  return f64(Walk.faultAt);
}

export function openDetail(): i32 {
  return Walk.detail;
}

export function elementStart(): f64 {
  return f64(Json.elementStart);
}
