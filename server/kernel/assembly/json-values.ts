// JSON values of any number of lines, one after another or as the elements of a top-level array.
// Valid input is framed by the grammar alone. Indentation only helps to find the record after a broken one.
import { REACH, Verdict } from '../layout';
import {
  beginValue,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  closer,
  expectsKey,
  expectsValue,
  Json,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  Stop,
  scanValue,
} from './json-grammar';
import { findByte } from './search';
import { addressOf, beginRecord, endRecord, fault, hasRoom, isSpace, offsetOf, Walk } from './walker-state';

enum Phase {
  Between,
  InValue,
  ValueIndent,
  SkipLine,
  SkipIndent,
  SkipElement,
}

/** What may come next in the top-level array. */
enum Slot {
  Outside,
  Any,
  Separator,
  Element,
}

let phase = Phase.Between;
let slot = Slot.Outside;
let unwraps = false;

let lineStart: i64 = 0;
let lineIsBare = true;
/** The end of the open record's last line with text on it. */
let textEnd: i64 = 0;
/** The column of the open record, or -1 if it starts behind other text. */
let indent: i64 = -1;
let firstByte = 0;

// A value that fits the grammar but is indented like a new record: if the record breaks right after it, it was one.
let suspect: i64 = -1;
let suspectLine: i64 = 0;
let suspectLineStart: i64 = 0;
let suspectDepth = 0;
let textEndBeforeSuspect: i64 = 0;

export function resetJsonValues(at: usize, unwrapsArrays: bool, inArray: bool): void {
  unwraps = unwrapsArrays;
  slot = inArray ? Slot.Any : Slot.Outside;
  phase = Phase.Between;
  lineStart = offsetOf(at);
  lineIsBare = true;
}

function isOpener(byte: i32): bool {
  return byte === OPEN_OBJECT || byte === OPEN_ARRAY;
}

function nextLine(at: usize): usize {
  Walk.line++;
  lineStart = offsetOf(at) + 1;
  lineIsBare = true;
  return at + 1;
}

function close(end: i64, next: Slot): void {
  endRecord(end);
  phase = Phase.Between;
  if (slot !== Slot.Outside) slot = next;
}

function between(at: usize, byte: i32): usize {
  indent = lineIsBare ? offsetOf(at) - lineStart : -1;
  lineIsBare = false;
  if (slot === Slot.Outside) {
    if (unwraps && byte === OPEN_ARRAY) {
      slot = Slot.Any;
      return at + 1;
    }
  } else if (byte === CLOSE_ARRAY) {
    if (slot === Slot.Element) {
      beginRecord(at);
      fault(Verdict.TrailingComma, offsetOf(at), byte);
      endRecord(offsetOf(at) + 1);
    }
    slot = Slot.Outside;
    return at + 1;
  } else if (byte === COMMA && slot === Slot.Separator) {
    slot = Slot.Element;
    return at + 1;
  }
  beginRecord(at);
  beginValue();
  if (slot === Slot.Separator) fault(Verdict.MissingComma, offsetOf(at), byte);
  firstByte = byte;
  suspect = -1;
  phase = Phase.InValue;
  return at;
}

function inValue(start: usize, end: usize): usize {
  const at = scanValue(start, end);
  lineIsBare = false;
  if (Json.stop === Stop.Done) {
    close(offsetOf(at), Slot.Separator);
  } else if (Json.stop === Stop.LineEnd) {
    textEnd = offsetOf(at);
    phase = Phase.ValueIndent;
  } else if (Json.stop === Stop.Fault) {
    if (slot === Slot.Outside || indent >= 0) phase = Phase.SkipLine;
    else if (Json.depth === 1 && expectsKey() && load<u8>(at) === OPEN_OBJECT) close(offsetOf(at), Slot.Any);
    else phase = Phase.SkipElement;
  }
  return at;
}

/** Ends a record that was cut short, and returns where the next one starts. */
function cut(at: usize): usize {
  const rewinds = suspect >= 0 && suspectDepth === Json.depth && offsetOf(at) - Walk.start <= REACH;
  const end = rewinds ? textEndBeforeSuspect : textEnd;
  fault(Verdict.ValueOpen, end, closer());
  close(end, Slot.Any);
  if (!rewinds) return at;
  Walk.line = suspectLine;
  lineStart = suspectLineStart;
  lineIsBare = true;
  return addressOf(suspect);
}

function valueIndent(at: usize, byte: i32): usize {
  phase = Phase.InValue;
  if (!isOpener(byte) || offsetOf(at) - lineStart > max(indent, 0)) return at;
  if (!expectsValue()) return cut(at);
  suspect = offsetOf(at);
  suspectLine = Walk.line;
  suspectLineStart = lineStart;
  suspectDepth = Json.depth;
  textEndBeforeSuspect = textEnd;
  return at;
}

/** Whether a line that starts with this byte, after a broken record, is no longer part of it. */
function resumesAt(column: i64, byte: i32): bool {
  if (column > max(indent, 0) || byte === CLOSE_OBJECT || byte === COMMA) return false;
  if (byte === CLOSE_ARRAY) return slot !== Slot.Outside && (column < indent || firstByte !== OPEN_ARRAY);
  return byte !== QUOTE || !isOpener(firstByte);
}

/** Counts brackets and ignores quotes, since a broken element's quotes cannot be trusted. */
function skipElement(at: usize, byte: i32): usize {
  lineIsBare = false;
  if (Json.depth === 0 && (byte === COMMA || byte === CLOSE_ARRAY)) {
    const isEmpty = offsetOf(at) === Walk.start;
    close(offsetOf(at) + i64(isEmpty), isEmpty ? Slot.Any : Slot.Separator);
    return isEmpty ? at + 1 : at;
  }
  if (isOpener(byte)) Json.depth++;
  else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && Json.depth > 0) Json.depth--;
  textEnd = offsetOf(at) + 1;
  return at + 1;
}

/** No record goes on past a record separator. */
function separator(at: usize): usize {
  if (phase === Phase.ValueIndent) return cut(at);
  if (phase !== Phase.Between) close(textEnd, Slot.Any);
  lineStart = offsetOf(at) + 1;
  return at + 1;
}

export function walkJsonValues(start: usize, end: usize): usize {
  let at = start;
  while (at < end && hasRoom()) {
    const byte = i32(load<u8>(at));
    if (phase === Phase.InValue) {
      at = inValue(at, end);
    } else if (phase === Phase.SkipLine) {
      at = findByte(at, end, Walk.lineEnd);
      textEnd = offsetOf(at);
      if (at < end) phase = Phase.SkipIndent;
    } else if (byte === Walk.lineEnd) {
      at = nextLine(at);
    } else if (isSpace(byte)) {
      at++;
    } else if (byte === Walk.separator) {
      at = separator(at);
    } else if (phase === Phase.Between) {
      at = between(at, byte);
    } else if (phase === Phase.ValueIndent) {
      at = valueIndent(at, byte);
    } else if (phase === Phase.SkipIndent) {
      if (resumesAt(offsetOf(at) - lineStart, byte)) close(textEnd, Slot.Any);
      else phase = Phase.SkipLine;
    } else {
      at = skipElement(at, byte);
    }
  }
  return at;
}

/** `end` follows a line end that the caller added. Returns an earlier address if there is more to walk. */
export function finishJsonValues(end: usize): usize {
  let next = end;
  if (phase === Phase.ValueIndent) next = cut(end);
  else if (Walk.start >= 0) close(textEnd, Slot.Any);
  else if (slot !== Slot.Outside) {
    beginRecord(end - 1);
    Walk.startLine--;
    fault(Verdict.ArrayOpen, Walk.start, 0);
    endRecord(Walk.start);
  }
  if (next === end) slot = Slot.Outside;
  return next;
}
