// CSV rows: counts the fields, and follows quotes across lines. A quote only opens a field at its start.
import { BUFFER, Counting, News, Quoting, REACH, Verdict } from '../layout';
import { countRow } from './row-fields';
import { matches16 } from './search';
import {
  addressOf,
  beginRecord,
  endLine,
  fault,
  hasRoom,
  isSpace,
  offsetOf,
  setNews,
  Walk,
} from './walker-state';

enum Phase {
  Bare,
  Quoted,
  AfterQuote,
  AfterSpaces,
  Escaped,
}

const QUOTE = 34;
const BACKSLASH = 92;
const SPACE = 32;
const HASH = 35;

let delimiter = 44;
let columns = 0;
let quote = QUOTE;
let hasEscapes = false;
let isSpaced = false;
let hasComments = false;
let mayBeUnquoted = false;
let dataLine: i64 = 1;

let phase = Phase.Bare;
let phaseBeforeEscape = Phase.Bare;
let escapedAt: i64 = -1;
let mayBeComment = false;
let delimiters = 0;
let quoteAt: i64 = 0;
/** The first line end inside the open quote, or -1: where the row ends if that quote turns out to be stray. */
let firstBreak: i64 = -1;
let firstBreakLine: i64 = 0;
let delimitersBeforeQuote = 0;

export function configureCsv(
  fieldDelimiter: i32,
  fieldCount: i32,
  quoting: i32,
  spaced: bool,
  comments: bool,
  unquoted: bool,
  firstDataLine: i32,
): void {
  dataLine = firstDataLine;
  delimiter = fieldDelimiter;
  columns = fieldCount;
  quote = quoting === Quoting.None ? Walk.lineEnd : QUOTE;
  hasEscapes = quoting === Quoting.Backslash;
  isSpaced = spaced;
  hasComments = comments;
  mayBeUnquoted = unquoted;
}

/** Counts delimiters up to the first quote, escape or line end, and returns its address or `end`. */
function skipFields(start: usize, end: usize): usize {
  let at = start;
  let count = 0;
  if (ASC_FEATURE_SIMD) {
    const quotes = i8x16.splat(i8(quote));
    const lineEnds = i8x16.splat(i8(Walk.lineEnd));
    const separators = i8x16.splat(i8(delimiter));
    for (; at + 16 <= end; at += 16) {
      let stops = inline.always(matches16(at, quotes)) | inline.always(matches16(at, lineEnds));
      if (hasEscapes) stops |= inline.always(matches16(at, i8x16.splat(i8(BACKSLASH))));
      const found = inline.always(matches16(at, separators));
      if (stops) {
        delimiters += count + popcnt(found & ((stops & -stops) - 1));
        return at + ctz(stops);
      }
      count += popcnt(found);
    }
  }
  for (; at < end; at++) {
    const byte = i32(load<u8>(at));
    if (byte === quote || byte === Walk.lineEnd || (hasEscapes && byte === BACKSLASH)) break;
    count += i32(byte === delimiter);
  }
  delimiters += count;
  return at;
}

function isBlank(end: usize): bool {
  if (delimiters > 0 || offsetOf(end) - Walk.start > REACH) return false;
  for (let at = addressOf(Walk.start); at < end; at++) if (!isSpace(load<u8>(at))) return false;
  return true;
}

function endRow(at: usize): usize {
  if (isBlank(at)) fault(Verdict.Blank, 0, 0);
  else if (delimiters + 1 !== columns) fault(Verdict.FieldCount, offsetOf(at), delimiters + 1);
  else if (mayBeComment && Walk.verdict === Verdict.Good) Walk.detail = 1;
  const first = Walk.start;
  const next = endLine(at);
  if (Walk.counting === Counting.None) return next;
  const isPlain =
    Walk.verdict === Verdict.Good &&
    !mayBeComment &&
    Walk.startLine >= dataLine &&
    offsetOf(at) - first <= REACH;
  const end = at - usize(Walk.lineEnd === 10 && load<u8>(at - 1) === 13);
  setNews(isPlain ? countRow(addressOf(first), end, f64(Walk.startLine)) : News.Unread);
  return next;
}

function canRewind(at: usize): bool {
  return firstBreak >= 0 && offsetOf(at) - Walk.start <= REACH;
}

/** Ends the row at the stray quote's own line, so that the rows it swallowed are read again. */
function rewind(): usize {
  fault(Verdict.QuoteOpen, quoteAt, 0);
  Walk.line = firstBreakLine;
  return endLine(addressOf(firstBreak));
}

function swallowedRows(): bool {
  const expected = (Walk.line - firstBreakLine) * (columns - 1);
  return i64(delimiters - delimitersBeforeQuote) * 10 >= expected * 9;
}

function startsField(quoteAddress: usize): bool {
  let at = quoteAddress;
  while (isSpaced && offsetOf(at) > Walk.start && at > usize(BUFFER) && load<u8>(at - 1) === SPACE) at--;
  return offsetOf(at) === Walk.start || (load<u8>(at - 1) === delimiter && offsetOf(at) - 1 !== escapedAt);
}

function beginEscape(at: usize): usize {
  phaseBeforeEscape = phase;
  phase = Phase.Escaped;
  return at + 1;
}

function escaped(at: usize): usize {
  phase = phaseBeforeEscape;
  escapedAt = offsetOf(at);
  return load<u8>(at) === Walk.lineEnd ? at : at + 1;
}

function bare(start: usize, end: usize): usize {
  const at = inline.always(skipFields(start, end));
  if (at === end) return at;
  if (load<u8>(at) === Walk.lineEnd) return endRow(at);
  if (load<u8>(at) === BACKSLASH) return beginEscape(at);
  if (startsField(at)) {
    phase = Phase.Quoted;
    quoteAt = offsetOf(at);
    firstBreak = -1;
    delimitersBeforeQuote = delimiters;
  }
  return at + 1;
}

function quoted(start: usize, end: usize): usize {
  // The last chance to go back is one fixed offset, so that chunking cannot change the result.
  const lastChance = Walk.start + REACH;
  if (offsetOf(start) === lastChance && firstBreak >= 0 && swallowedRows()) return rewind();
  const stop = offsetOf(start) < lastChance && lastChance < offsetOf(end) ? addressOf(lastChance) : end;
  const at = skipFields(start, stop);
  if (at === stop) return at;
  if (load<u8>(at) === BACKSLASH) return beginEscape(at);
  if (load<u8>(at) === QUOTE) {
    phase = Phase.AfterQuote;
  } else if (mayBeComment) {
    fault(Verdict.QuoteOpen, quoteAt, 0);
    return endLine(at);
  } else {
    if (firstBreak < 0) {
      firstBreak = offsetOf(at);
      firstBreakLine = Walk.line;
    }
    Walk.line++;
  }
  return at + 1;
}

function afterQuote(at: usize): usize {
  const byte = i32(load<u8>(at));
  if (byte === QUOTE && phase === Phase.AfterQuote) {
    phase = Phase.Quoted;
    return at + 1;
  }
  if (byte === SPACE && isSpaced && delimiter !== SPACE) {
    phase = Phase.AfterSpaces;
    return at + 1;
  }
  // Without quoting, two stray quotes would otherwise make one cell of the rows between them.
  if (mayBeUnquoted && canRewind(at) && swallowedRows()) return rewind();
  if (byte !== delimiter && byte !== Walk.lineEnd && byte !== 13 && byte !== 10) {
    if (canRewind(at)) return rewind();
    fault(Verdict.TextAfterQuote, offsetOf(at), byte);
  }
  delimiters = delimitersBeforeQuote;
  phase = Phase.Bare;
  return at;
}

export function walkCsv(start: usize, end: usize): usize {
  let at = start;
  while (at < end && hasRoom()) {
    if (Walk.start < 0) {
      beginRecord(at);
      phase = Phase.Bare;
      delimiters = 0;
      escapedAt = -1;
      mayBeComment = hasComments && load<u8>(at) === HASH;
    }
    if (phase === Phase.Bare) at = inline.always(bare(at, end));
    else if (phase === Phase.Escaped) at = escaped(at);
    else at = phase === Phase.Quoted ? quoted(at, end) : afterQuote(at);
  }
  return at;
}

/** `end` follows a line end that the caller added. Returns an earlier address if there is more to walk. */
export function finishCsv(end: usize): usize {
  if (Walk.start < 0) return end;
  if (canRewind(end)) return rewind();
  fault(Verdict.QuoteOpen, quoteAt, 0);
  return endLine(end - 1);
}
