// The fields of a line: logfmt pairs, or JSON in its text. Each export returns the record's `News`.
import { Decimal, Field, MAX_KEY, News, ROOT } from '../layout';
import { addValue, beginValues, Counts, endValues } from './field-counts';
import { fieldOf } from './field-table';
import { Path } from './json-fields';
import { beginValue, Json, OPEN_ARRAY, OPEN_OBJECT, Stop, scanValue } from './json-grammar';
import { Short } from './numbers';
import { findByte } from './search';
import { findClosingQuote, QUOTE, SPACE, skipSpace, typeOfText } from './text-values';
import { isSpace, Walk } from './walker-state';

const ESCAPE = 27;
/** As in shared/formats/embedded-json.ts. */
const MAX_TRIES = 3;
const MAX_FALSE_START = 8;

function startsKey(byte: i32): bool {
  return u32((byte | 32) - 97) < 26 || byte === 95 || byte === 64;
}

export function countPairs(start: usize, end: usize, line: f64): i32 {
  if (findByte(start, end, ESCAPE) < end) return News.Unread;
  beginValues(line);
  let link = usize(ROOT + Field.FirstChild);
  for (let at = skipSpace(start, end); at < end; at = skipSpace(at, end)) {
    const key = at;
    // Digits, and the marks -./: beside them.
    while (at < end && (startsKey(load<u8>(at)) || (at > key && u32(load<u8>(at) - 45) < 14))) at++;
    const length = i32(at - key);
    const isPair = length > 0 && length <= MAX_KEY + 1 && at < end && load<u8>(at) === 61;
    const value = at + 1;
    const closer = isPair && load<u8>(value) === QUOTE ? findClosingQuote(value, end, true, false) : end;
    if (closer < end) at = closer;
    while (at < end && !isSpace(load<u8>(at))) at++;
    if (!isPair) continue;
    const field = fieldOf(ROOT, key, length, link);
    link = field + Field.Follower;
    const type = typeOfText(closer < end ? value + 1 : value, closer < end ? closer : at, Decimal.Plain);
    addValue(field, type, Short.value);
  }
  return endValues();
}

/** Returns where the value ended or broke. */
function readJson(start: usize, end: usize, line: f64): usize {
  // The walker's open record stays as it was.
  const verdict = Walk.verdict;
  const detail = Walk.detail;
  Path.isFollowed = true;
  beginValue();
  Counts.line = line;
  let at = scanValue(start, end);
  while (Json.stop === Stop.LineEnd) at = scanValue(at + 1, end);
  Walk.verdict = verdict;
  Walk.detail = detail;
  return at;
}

/** The bytes end in white space, which ends a number. */
export function countJson(start: usize, end: usize, line: f64): i32 {
  readJson(start, end, line);
  return Json.stop === Stop.Done ? endValues() : News.None;
}

function startsJson(at: usize, lineStart: usize, end: usize): bool {
  const byte = load<u8>(at);
  if (byte !== OPEN_OBJECT && byte !== OPEN_ARRAY) return false;
  const first = skipSpace(at + 1, end);
  if (first === end || byte === OPEN_OBJECT) return first < end && load<u8>(first) === QUOTE;
  const before = at > lineStart ? i32(load<u8>(at - 1)) : SPACE;
  const isApart = isSpace(before) || before === 58 || before === 124;
  return isApart && (load<u8>(first) === QUOTE || load<u8>(first) === OPEN_OBJECT);
}

export function countEmbedded(start: usize, end: usize, line: f64): i32 {
  if (findByte(start, end, ESCAPE) < end) return News.Unread;
  for (let at = start, tries = 0; at < end && tries < MAX_TRIES; at++) {
    if (!startsJson(at, start, end)) continue;
    tries++;
    const stop = readJson(at, end, line);
    if (Json.stop === Stop.Done) return endValues();
    if (i32(stop - at) > MAX_FALSE_START) break;
  }
  return News.None;
}
