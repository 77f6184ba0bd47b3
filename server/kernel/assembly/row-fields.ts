// The fields of a table's row that is known to be well formed.
import { Commas, FIELDS, Field, MAX_FIELDS, Quoting, ValueType } from '../layout';
import { beginRow, countCell, takeNews } from './field-counts';
import { readShort, Short } from './numbers';
import { findByte } from './search';
import { BACKSLASH, findClosingQuote, isSurelyString, QUOTE, SPACE, typeOfText } from './text-values';

let fieldsEnd: usize = 0;
let delimiter = 44;
let quoting = Quoting.Double;
let isSpaced = false;
let commas = Commas.None;

export function configureRows(columns: i32, byte: i32, quotes: i32, spaced: bool, numberCommas: i32): void {
  fieldsEnd = FIELDS + min(columns, MAX_FIELDS) * Field.Size;
  delimiter = byte;
  quoting = quotes;
  isSpaced = spaced;
  commas = numberCommas;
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
  const type = isQuoted ? typeOfText(first + 1, closer, commas) : typeOfText(start, stop, commas);
  countCell(field, type, Short.value);
  return stop;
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
    } else if (inline.always(readShort(at)) === stop) {
      inline.always(countCell(field, ValueType.Number, Short.value));
    } else {
      countAnyCell(field, at, end);
    }
    at = stop + 1;
  }
  return takeNews();
}
