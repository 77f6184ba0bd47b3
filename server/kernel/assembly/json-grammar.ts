// RFC 8259 as a state machine that can stop after any byte. It knows one value; framings find the values.
import { Counting, MAX_DEPTH, News, STACK, ValueType, Verdict } from '../layout';
import { Counts, flushValues } from './field-counts';
import {
  addNumber,
  addString,
  addWord,
  beginPath,
  closePath,
  enterKey,
  expectNextKey,
  openPath,
  Path,
  readUsualMembers,
} from './json-fields';
import { isDigit } from './numbers';
import { skipPlainText } from './search';
import { addressOf, addSpan, fault, hasRoom, isSpace, offsetOf, Walk } from './walker-state';

export enum Stop {
  NeedsMore,
  LineEnd,
  Done,
  Fault,
}

// The states up to AfterValue lie between tokens, where white space may stand.
enum State {
  Value,
  FirstElement,
  NextElement,
  FirstKey,
  NextKey,
  Colon,
  AfterValue,
  InString,
  Escape,
  Hex,
  Word,
  Minus,
  Zero,
  Integer,
  Point,
  Fraction,
  Exponent,
  ExponentSign,
  ExponentDigits,
}

export const QUOTE = 34;
const BACKSLASH = 92;
export const COMMA = 44;
export const OPEN_ARRAY = 91;
export const CLOSE_ARRAY = 93;
export const OPEN_OBJECT = 123;
export const CLOSE_OBJECT = 125;

export class Json {
  static stop: i32 = 0;
  static depth: i32 = 0;
  static state: i32 = 0;
  static inKey: bool = false;
  /** The letters that a word still needs, lowest byte first, or the count of hex digits to come. */
  static pending: i32 = 0;
  static tokenStart: i64 = 0;
  /** The code unit of a `\u` escape, and where the last one of a high surrogate ended. */
  static codeUnit: i32 = 0;
  static highEnd: i64 = -1;
  /** The objects and arrays in an array at this depth are listed. -1 for none. */
  static listDepth: i32 = -1;
  static elementStart: i64 = -1;
  static elementLine: i64 = 0;
}

export function beginValue(): void {
  Json.state = State.Value;
  Json.depth = 0;
  Json.elementStart = -1;
  if (Path.isFollowed) inline.always(beginPath(f64(Walk.line)));
}

export function expectsValue(): bool {
  return Json.state <= State.NextElement;
}

export function expectsKey(): bool {
  return Json.state === State.NextKey;
}

/** The bracket that would close the innermost open value. */
export function closer(): i32 {
  return load<u8>(STACK + Json.depth);
}

function isHex(byte: i32): bool {
  return isDigit(byte) || u32((byte | 32) - 97) < 6;
}

function isEscapable(byte: i32): bool {
  const isMark = byte === QUOTE || byte === BACKSLASH || byte === 47;
  return isMark || byte === 98 || byte === 102 || byte === 110 || byte === 114 || byte === 116;
}

/** A high surrogate counts as lone until its low one follows. `end` is the offset after the escape. */
function noteSurrogate(end: i64): void {
  const isLow = (Json.codeUnit & 0x400) !== 0;
  if (isLow && end - 6 === Json.highEnd) {
    Walk.detail = 0;
  } else if (Walk.detail === 0) {
    Walk.detail = i32(Walk.line - Walk.startLine) + 1;
    Json.highEnd = isLow ? -1 : end;
  }
}

function endString(at: usize, depth: i32): void {
  const start = addressOf(Json.tokenStart + 1);
  if (Json.inKey) enterKey(depth, start, at);
  else addString(start, at);
}

/** The record around a list may never end, so its fields are counted as each element goes by. */
function beginElement(): void {
  if (Walk.counting !== Counting.Json) return;
  flushValues();
  Counts.line = f64(Walk.line);
}

function endElement(at: usize): void {
  const news = Walk.counting === Counting.Json ? flushValues() : News.None;
  addSpan(Json.elementStart, offsetOf(at), Json.elementLine, Verdict.Element, news);
  Json.elementStart = -1;
}

function pause(stop: i32, at: usize, state: i32, depth: i32): usize {
  Json.stop = stop;
  Json.state = state;
  Json.depth = depth;
  return at;
}

function fail(verdict: i32, at: usize, state: i32, depth: i32): usize {
  const namesToken = verdict === Verdict.StringOpen || verdict === Verdict.BadWord;
  fault(verdict, namesToken ? Json.tokenStart : offsetOf(at), load<u8>(at));
  return pause(Stop.Fault, at, state, depth);
}

/** Runs until the value is complete or broken, or a line or the bytes end; `Json.stop` says which. */
export function scanValue(start: usize, end: usize): usize {
  let at = start;
  let state = Json.state;
  let depth = Json.depth;
  while (at < end) {
    const byte = i32(load<u8>(at));
    if (byte <= 32 && state <= State.AfterValue) {
      if (byte === Walk.lineEnd) return pause(Stop.LineEnd, at, state, depth);
      if (isSpace(byte)) {
        at++;
        continue;
      }
    }
    // A case that ends a value breaks out of the switch; all others continue the loop.
    switch (state) {
      case State.Value:
      case State.FirstElement:
      case State.NextElement:
        if (byte === QUOTE) {
          Json.tokenStart = offsetOf(at);
          Json.inKey = false;
          state = State.InString;
          const stop = inline.always(skipPlainText(at + 1, end));
          if (stop < end && load<u8>(stop) === QUOTE) {
            inline.always(addString(at + 1, stop));
            at = stop + 1;
            break;
          }
          at = stop - 1;
        } else if (isDigit(byte)) {
          Json.tokenStart = offsetOf(at);
          state = byte === 48 ? State.Zero : State.Integer;
          while (state === State.Integer && at + 1 < end && isDigit(load<u8>(at, 1))) at++;
        } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
          if (depth === MAX_DEPTH - 1) return fail(Verdict.TooDeep, at, state, depth);
          if (depth === Json.listDepth && load<u8>(STACK + depth) === CLOSE_ARRAY) {
            Json.elementStart = offsetOf(at);
            Json.elementLine = Walk.line;
            beginElement();
          }
          store<u8>(STACK + ++depth, byte + 2);
          inline.always(openPath(depth, byte === OPEN_OBJECT));
          state = byte === OPEN_OBJECT ? State.FirstKey : State.FirstElement;
        } else if (byte === 45) {
          Json.tokenStart = offsetOf(at);
          state = State.Minus;
        } else if (byte === 116 || byte === 102 || byte === 110) {
          Json.tokenStart = offsetOf(at);
          // "rue", "alse" and "ull"
          Json.pending = byte === 116 ? 0x657572 : byte === 102 ? 0x65736c61 : 0x6c6c75;
          state = State.Word;
          addWord(byte === 110 ? ValueType.Null : ValueType.Boolean, byte === 116);
        } else if (byte === CLOSE_ARRAY && state !== State.Value) {
          if (state === State.NextElement) return fail(Verdict.TrailingComma, at, state, depth);
          closePath(depth--);
          at++;
          break;
        } else {
          return fail(Verdict.ExpectedValue, at, state, depth);
        }
        at++;
        continue;

      case State.FirstKey:
      case State.NextKey:
        if (byte === QUOTE) {
          const key = at;
          at = inline.always(readUsualMembers(depth, key, end));
          if (at > key && !Path.isAtValue) break;
          state = at > key ? State.Value : State.InString;
          if (at > key) continue;
          Json.tokenStart = offsetOf(at++);
          Json.inKey = true;
          continue;
        }
        if (byte !== CLOSE_OBJECT) return fail(Verdict.ExpectedKey, at, state, depth);
        if (state === State.NextKey) return fail(Verdict.TrailingComma, at, state, depth);
        closePath(depth--);
        at++;
        break;

      case State.Colon:
        if (byte !== 58) return fail(Verdict.ExpectedColon, at, state, depth);
        state = State.Value;
        at++;
        continue;

      case State.AfterValue: {
        const bracket = i32(load<u8>(STACK + depth));
        if (byte === COMMA) {
          state = bracket === CLOSE_OBJECT ? State.NextKey : State.NextElement;
          expectNextKey();
          at++;
          continue;
        }
        if (byte !== bracket) return fail(Verdict.ExpectedComma, at, state, depth);
        closePath(depth--);
        at++;
        break;
      }

      case State.InString: {
        at = inline.always(skipPlainText(at, end));
        if (at === end) continue;
        const mark = i32(load<u8>(at));
        if (mark < 32) {
          const endsLine = mark === Walk.lineEnd || mark === 13;
          return fail(endsLine ? Verdict.StringOpen : Verdict.ControlInString, at, state, depth);
        }
        if (mark === QUOTE) endString(at, depth);
        at++;
        if (mark === QUOTE && !Json.inKey) break;
        state = mark === QUOTE ? State.Colon : State.Escape;
        continue;
      }

      case State.Escape:
        if (byte !== 117 && !isEscapable(byte)) return fail(Verdict.BadEscape, at, state, depth);
        Json.pending = 4;
        state = byte === 117 ? State.Hex : State.InString;
        at++;
        continue;

      case State.Hex:
        if (!isHex(byte)) return fail(Verdict.BadEscape, at, state, depth);
        Json.codeUnit = (Json.codeUnit << 4) | ((byte & 15) + (byte >> 6) * 9);
        at++;
        if (--Json.pending > 0) continue;
        if ((Json.codeUnit & 0xf800) === 0xd800) noteSurrogate(offsetOf(at));
        state = State.InString;
        continue;

      case State.Word:
        if (byte !== (Json.pending & 255)) return fail(Verdict.BadWord, at, state, depth);
        Json.pending >>= 8;
        at++;
        if (Json.pending === 0) break;
        continue;

      case State.Minus:
        if (!isDigit(byte)) return fail(Verdict.BadNumber, at, state, depth);
        state = byte === 48 ? State.Zero : State.Integer;
        at++;
        continue;

      case State.Point:
      case State.Exponent:
      case State.ExponentSign:
        if (isDigit(byte)) state = state === State.Point ? State.Fraction : State.ExponentDigits;
        else if (state === State.Exponent && (byte === 43 || byte === 45)) state = State.ExponentSign;
        else return fail(Verdict.BadNumber, at, state, depth);
        at++;
        continue;

      default:
        // Zero, Integer, Fraction and ExponentDigits: the number may end here.
        if (isDigit(byte)) {
          if (state === State.Zero) return fail(Verdict.BadNumber, at, state, depth);
          at++;
          while (at < end && isDigit(load<u8>(at))) at++;
          continue;
        }
        if (byte === 46 && state <= State.Integer) state = State.Point;
        else if ((byte | 32) === 101 && state !== State.ExponentDigits) state = State.Exponent;
        else if (depth === 0 && !endsNumber(byte)) return fail(Verdict.TrailingText, at, state, depth);
        else {
          inline.always(addNumber(addressOf(Json.tokenStart), at));
          break;
        }
        at++;
        continue;
    }
    state = State.AfterValue;
    if (depth === 0) return pause(Stop.Done, at, state, depth);
    if (depth === Json.listDepth && Json.elementStart >= 0) {
      endElement(at);
      if (!hasRoom()) break;
    }
    // The usual next byte saves a turn of the loop.
    if (at < end && load<u8>(at) === COMMA) {
      state = load<u8>(STACK + depth) === CLOSE_OBJECT ? State.NextKey : State.NextElement;
      expectNextKey();
      at++;
    }
  }
  return pause(Stop.NeedsMore, at, state, depth);
}

/** Keeps a date such as 2026-03-01 from passing as three values. */
function endsNumber(byte: i32): bool {
  return isSpace(byte) || byte === Walk.lineEnd || byte === COMMA || byte === CLOSE_ARRAY;
}
