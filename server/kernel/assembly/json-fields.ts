// Follows the key path while the grammar reads a value, and adds each value to its field.
import { BUFFER, Field, NOWHERE, OWNERS, ROOT, ValueType } from '../layout';
import { addValue, beginValues } from './field-counts';
import { fieldOf } from './field-table';
import { readNumber, readShort, Short } from './numbers';
import { skipPlainText } from './search';
import { Walk } from './walker-state';

const SPACE = 32;
const QUOTE = 34;
const COMMA = 44;

export class Path {
  static isFollowed: bool = false;
  /** The field of the value that is being read, or was read last. */
  static field: usize = 0;
  /** Holds the field whose key came next last time. */
  static link: usize = 0;
  static isAtValue: bool = false;
}

function ownerAt(depth: i32): usize {
  return load<usize>(OWNERS + depth * 4);
}

export function beginPath(line: f64): void {
  Path.field = ROOT;
  inline.always(beginValues(line));
}

export function addWord(kind: i32, isTrue: bool): void {
  if (Path.isFollowed) addValue(Path.field, kind, f64(isTrue));
}

/** Its number is the offset of its text. */
export function addString(start: usize, end: usize): void {
  const kind = start === end ? ValueType.EmptyString : ValueType.String;
  if (Path.isFollowed) inline.always(addValue(Path.field, kind, f64(Walk.origin + i64(i32(start)))));
}

/** A token whose start has left the buffer is too long to be read. */
export function addNumber(start: usize, end: usize): void {
  if (!Path.isFollowed) return;
  const number = i32(start) >= BUFFER ? readNumber(start, end) : NaN;
  inline.always(addValue(Path.field, Number.isNaN(number) ? ValueType.Number : Short.type, number));
}

/** `depth` is that inside the bracket. */
export function openPath(depth: i32, isObject: bool): void {
  if (!Path.isFollowed) return;
  const owner = Path.field;
  store<usize>(OWNERS + depth * 4, owner);
  if (depth > 1) addValue(owner, isObject ? ValueType.Object : ValueType.Array, 0);
  if (isObject) Path.link = owner + Field.FirstChild;
  else Path.field = fieldOf(owner, 0, -1, owner + Field.Elements);
}

export function closePath(depth: i32): void {
  Path.field = ownerAt(depth);
}

export function expectNextKey(): void {
  Path.link = Path.field + Field.Follower;
}

export function enterKey(depth: i32, start: usize, end: usize): void {
  if (!Path.isFollowed) return;
  Path.field = i32(start) >= BUFFER ? fieldOf(ownerAt(depth), start, i32(end - start), Path.link) : NOWHERE;
}

/** The length of the key that is expected, with its `":`, if that is what stands there. Otherwise 0. */
function matchKey(field: usize, owner: usize, start: usize): usize {
  if (!field || load<usize>(field, Field.Parent) !== owner) return 0;
  const length = load<usize>(field, Field.JsonLength);
  if (ASC_FEATURE_SIMD) {
    for (let done: usize = 0; done < length; done += 16) {
      const differs = i8x16.bitmask(i8x16.ne(v128.load(start + done), v128.load(field + done, Field.Key)));
      if (done + ctz(differs | 0x10000) < min(length, done + 16)) return 0;
    }
    return length;
  } else {
    return 0;
  }
}

/**
 * Most records repeat the last one's keys, with plain strings and short numbers. This reads such members from the
 * quote at `start`, which is several times as fast as the grammar. It returns `start`, or stops where
 * `Path.isAtValue` says: before a value or after one.
 */
export function readUsualMembers(depth: i32, start: usize, end: usize): usize {
  if (!Path.isFollowed) return start;
  const owner = ownerAt(depth);
  let done = start;
  let field = load<usize>(Path.link);
  Path.isAtValue = false;
  for (let quote = start; quote < end; quote += usize(load<u8>(quote) === SPACE)) {
    const length = inline.always(matchKey(field, owner, quote + 1));
    let value = quote + 1 + length;
    if (length === 0 || value + 1 >= end || load<u8>(quote) !== QUOTE) return done;
    Path.field = field;
    value += usize(load<u8>(value) === SPACE);
    const first = load<u8>(value);
    if (first === QUOTE) {
      done = inline.always(skipPlainText(value + 1, end)) + 1;
      if (done > end || load<u8>(done - 1) !== QUOTE) return stopAtValue(value);
      inline.always(addString(value + 1, done - 1));
    } else {
      done = inline.always(readShort(value));
      const next = load<u8>(done);
      const hasLeadingZero = first === 48 && done > value + 1 && load<u8>(value, 1) !== 46;
      if (done === 0 || done >= end || hasLeadingZero || (next !== COMMA && next !== 125))
        return stopAtValue(value);
      inline.always(addValue(field, ValueType.Number, Short.value));
    }
    if (load<u8>(done) !== COMMA) return done;
    field = load<usize>(field, Field.Follower);
    quote = done + 1;
  }
  return done;
}

function stopAtValue(at: usize): usize {
  Path.isAtValue = true;
  return at;
}
