// Memory layouts and codes that the WebAssembly kernels and their callers agree on.
// AssemblyScript compiles this file too, so it holds only integer constants and enums.

// A tally: five f64 fields, then one u64 count per length bin.
export const TALLY_BYTES = 0;
export const TALLY_ENDED_LINES = 8;
export const TALLY_OPEN_LENGTH = 16;
export const TALLY_LONG_MIN = 24;
export const TALLY_LONG_MAX = 32;
export const TALLY_BINS = 64;

// Lengths under 2^11 have a bin each. Longer ones share 16 bins per power of two, up to 2^53.
export const EXACT_BITS = 11;
export const EXACT_BINS = 2048;
export const BINS_PER_OCTAVE = 16;
export const BIN_COUNT = 2736;
export const TALLY_SIZE = 22016;

// A walker's memory, above the compiler's own 4 KB: JSON nesting stack, search needle, span table, data buffer.
export const STACK = 4096;
export const MAX_DEPTH = 4096;
export const NEEDLE = 8192;
export const MAX_NEEDLE = 1024;
export const SPANS = 16384;
export const MAX_SPANS = 1024;
/** f64 fields of a span: start, end, line, verdict, fault offset, detail. */
export const SPAN_FIELDS = 6;
export const BUFFER = 65600;

/** How far the walker may go back to the record after a broken one. */
export const REACH = 1048576;

export enum Framing {
  Lines,
  JsonLines,
  JsonValues,
  JsonArray,
  Csv,
}

export enum Quoting {
  Double,
  Backslash,
  None,
}

/** What the walker made of a record. Everything after `Blank` is malformed. */
export enum Verdict {
  Good,
  /** No record: an element of the long array in one, which a view lists. */
  Element,
  Blank,
  StringOpen,
  ValueOpen,
  ExpectedValue,
  ExpectedKey,
  ExpectedColon,
  ExpectedComma,
  TrailingComma,
  BadEscape,
  ControlInString,
  BadNumber,
  BadWord,
  TrailingText,
  TooDeep,
  ArrayOpen,
  MissingComma,
  FieldCount,
  QuoteOpen,
  TextAfterQuote,
  NotTable,
}
