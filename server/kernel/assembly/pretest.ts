// Runs a query's simple tests on a record's values. Where it cannot be sure of one, the record may match.
import {
  Field,
  MAY_MATCH,
  News,
  Order,
  PENDING,
  PENDING_SIZE,
  SimpleTest,
  TESTS,
  ValueType,
} from '../layout';
import { Counts } from './field-counts';
import { Table } from './field-table';
import { findBytes, skipPlainText } from './search';

const UNSURE = -1;
/** Marks a field that has a test, or is on the way to one. The lower bits are its tests. */
const TESTED = 256;

/** The results for a record that has none of the fields. */
let whenMissing = 0;
let stamp = 0;

export function markTested(field: usize, tests: i32): void {
  store<i32>(field, load<i32>(field, Field.Tests) | tests | TESTED, Field.Tests);
  Table.keptEnd = Table.end;
}

export function setMissingResults(results: i32): void {
  whenMissing = results;
}

/** jq's order of types: null, false, true, numbers, strings, and then the rest. */
function rankOf(type: i32, number: f64): i32 {
  if (type === ValueType.Boolean) return 1 + i32(number);
  return type === ValueType.Null ? 0 : type === ValueType.Number ? 3 : type === ValueType.String ? 4 : 5;
}

function orderOfNumber(number: f64, wanted: f64): i32 {
  const isWhole = number === floor(number) && abs(number) < 1e15;
  // The last bit of a long number may be off.
  if (Number.isNaN(number) || (!isWhole && !(abs(number - wanted) > abs(wanted) * 1e-14 + 1e-300)))
    return UNSURE;
  return number < wanted ? Order.Less : number > wanted ? Order.Greater : Order.Same;
}

function orderOfText(test: usize, start: usize, limit: usize): i32 {
  const end = skipPlainText(start, limit);
  if (load<u8>(end) !== 34) return UNSURE;
  const length = load<usize>(test, SimpleTest.Length);
  if (load<i32>(test, SimpleTest.Orders) === 0)
    return findBytes(start, end, test + SimpleTest.Text, length) < end ? UNSURE : Order.Less;
  for (let index: usize = 0; index < min(length, end - start); index++) {
    const difference = i32(load<u8>(start + index)) - i32(load<u8>(test + index, SimpleTest.Text));
    if (difference !== 0) return difference < 0 ? Order.Less : Order.Greater;
  }
  return end - start < length ? Order.Less : end - start > length ? Order.Greater : Order.Same;
}

/** A string's number is the offset of its text. `origin` is that of address 0. */
function orderOf(test: usize, pending: usize, origin: i64, end: usize): i32 {
  const number = load<f64>(pending, 8);
  const rank = rankOf(load<i32>(pending, 4) & 7, number);
  const wanted = load<i32>(test, SimpleTest.Rank);
  if (rank !== wanted) return rank < wanted ? Order.Less : Order.Greater;
  if (rank === 3) return orderOfNumber(number, load<f64>(test, SimpleTest.Number));
  return rank === 4 ? orderOfText(test, usize(i64(number) - origin), end) : Order.Same;
}

/** For a well-formed record that is all in the buffer. */
export function pretest(origin: i64, end: usize): i32 {
  Table.keptEnd = Table.end;
  if (Counts.isBegun) return News.MayMatch;
  stamp++;
  let results = whenMissing;
  for (let pending = usize(PENDING); pending < Counts.pendingEnd; pending += PENDING_SIZE) {
    const field = load<usize>(pending);
    // Such a key may be another spelling of one that is tested.
    if (load<i32>(field, Field.JsonLength) === 0 && load<i32>(field, Field.KeyLength) >= 0)
      return News.MayMatch;
    const tests = load<i32>(field, Field.Tests);
    if (tests === 0) continue;
    if (load<i32>(field, Field.TestedAt) === stamp) return News.MayMatch;
    store<i32>(field, stamp, Field.TestedAt);
    for (let left = tests & (TESTED - 1); left; left &= left - 1) {
      const test = usize(TESTS + ctz(left) * SimpleTest.Size);
      const order = orderOf(test, pending, origin, end);
      if (order === UNSURE) return News.MayMatch;
      results =
        load<i32>(test, SimpleTest.Orders) & order ? results | (left & -left) : results & ~(left & -left);
    }
  }
  return load<u8>(MAY_MATCH + results) ? News.MayMatch : News.None;
}
