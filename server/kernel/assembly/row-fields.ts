// The fields of a table's row that is known to be well formed.
import { Decimal, FIELDS, Field, MAX_FIELDS, Quoting, ValueType } from '../layout';
import { beginRow, countCell, countLong, takeNews } from './field-counts';
import { readShort, Short } from './numbers';
import { findByte } from './search';
import { BACKSLASH, findClosingQuote, isSurelyString, QUOTE, SPACE, typeOfText } from './text-values';

let fieldsEnd: usize = 0;
let delimiter = 44;
let quoting = Quoting.Double;
let isSpaced = false;

export function configureRows(columns: i32, byte: i32, quotes: i32, spaced: bool): void {
  fieldsEnd = FIELDS + min(columns, MAX_FIELDS) * Field.Size;
  delimiter = byte;
  quoting = quotes;
  isSpaced = spaced;
}

function findUnescaped(start: usize, end: usize): usize {
  let at = start;
  while (at < end && load<u8>(at) !== delimiter) at += load<u8>(at) === BACKSLASH ? 2 : 1;
  return min(at, end);
}

/** Any cell, in any syntax. Returns its end. */
function countAnyCell(field: usize, start: usize, end: usize): usize {
  let first = start;
  while (isSpaced && first < end && load<u8>(first) === SPACE) first++;
  const isQuoted = first < end && load<u8>(first) === QUOTE && quoting !== Quoting.None;
  const closer = isQuoted ? findClosingQuote(first, end, quoting === Quoting.Backslash, true) : start;
  const stop = quoting === Quoting.Backslash ? findUnescaped(closer, end) : findByte(closer, end, delimiter);
  const type = typeOfText(
    isQuoted ? first + 1 : start,
    isQuoted ? closer : stop,
    load<i32>(field, Field.Decimal),
  );
  countCell(field, type & 7, Short.value);
  if (type & ValueType.Long) countLong(field, Short.value, type);
  return stop;
}

/** `readShort` takes a point for the decimal mark. */
function isAsRead(field: usize, start: usize, end: usize): bool {
  return (
    (load<i32>(field, Field.Decimal) & Decimal.Comma) !== Decimal.Comma || findByte(start, end, 46) === end
  );
}

/** Returns its `News`. */
export function countRow(start: usize, end: usize, line: f64): i32 {
  beginRow(line);
  const separator = i32(delimiter);
  const hasEscapes = quoting === Quoting.Backslash;
  const last = fieldsEnd;
  let at = start;
  for (let field = usize(FIELDS); field < last && at <= end; field += Field.Size) {
    let stop = inline.always(findByte(at, end, separator));
    if (load<u8>(at) === QUOTE || hasEscapes) {
      stop = countAnyCell(field, at, end);
    } else if (inline.always(isSurelyString(at, stop))) {
      inline.always(countCell(field, ValueType.String, 0));
    } else if (inline.always(readShort(at)) === stop && inline.always(isAsRead(field, at, stop))) {
      inline.always(countCell(field, ValueType.Number, Short.value));
    } else {
      countAnyCell(field, at, end);
    }
    at = stop + 1;
  }
  return takeNews();
}
