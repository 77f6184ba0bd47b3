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
/** f64 fields of a span: start, end, line, verdict, fault offset, detail, news. */
export const SPAN_FIELDS = 7;
export const BUFFER = 73792;

/** How far the walker may go back to the record after a broken one. */
export const REACH = 1048576;

// Above the buffer, the fields. None of it is touched, and so none is resident, until it is needed.
/** Powers of ten, and room to rewrite a number of up to `MAX_GROUPED` bytes. */
export const POWERS = 0x340000;
export const SCRATCH = 0x340100;
export const MAX_GROUPED = 64;
/** A query's eight simple tests, and a byte for each set of their results. */
export const TESTS = 0x340200;
export const MAY_MATCH = 0x340a00;
/** Fields by the hash of their parent and key. */
export const BUCKETS = 0x341000;
export const BUCKET_COUNT = 1024;
/** The field that each open bracket belongs to. */
export const OWNERS = 0x342000;
/** The values of the open record: a field, a `ValueType` and an f64 each. */
export const PENDING = 0x350000;
export const PENDING_SIZE = 16;
export const MAX_PENDING = 16384;
/** Two fields come before the table: one for what it has no room for, and the record itself. */
export const NOWHERE = 0x390000;
export const ROOT = 0x390200;
export const FIELDS = 0x390400;
export const MAX_FIELDS = 500;
export const MAX_KEY = 200;
/** A hash table of two u32s: the field's index from `NOWHERE` with the f64's first 12 bits, and the page's number. */
export const PAGE_KEYS = 0x3d0000;
export const PAGE_SLOTS = 8192;
/** A page has the bins of one power of two. */
export const PAGES = 0x3e0000;
export const MAX_PAGES = 4096;
export const BINS_PER_PAGE = 128;
/** A record that had to be decoded before its fields could be read. */
export const DECODED = 0xfe0000;
/** In WebAssembly's pages of 64 KB. */
export const WALKER_MEMORY = 303;

/** Offsets in a field: i32s, then f64s, then the key. */
export enum Field {
  Parent = 0,
  KeyLength = 4,
  /** With the quote and colon that follow the key, or 0 if it cannot be compared so. */
  JsonLength = 8,
  NextInBucket = 12,
  Follower = 16,
  FirstChild = 20,
  Elements = 24,
  Tests = 28,
  TestedAt = 32,
  /** Of a column. */
  Decimal = 36,
  LastRecord = 40,
  Present = 48,
  Empty = 56,
  /** One for each `ValueType`. */
  Counts = 64,
  /** The same. A fraction orders the types that first came on one line. */
  FirstLines = 120,
  FirstRecord = 176,
  MissingLine = 184,
  /** A `Bin` for the numbers that found no page. */
  Unbinned = 192,
  Key = 216,
  /** The least and the greatest long integer: two f64s, and for each an i32 with what it is off by. */
  Longs = 424,
  LongRests = 440,
  /** Sixteen u32s: pages that it has used, by their power of two. */
  Pages = 448,
  Size = 512,
}

export enum SimpleTest {
  /** The `Order`s of a value to this one for which it is true. None for a text to look for. */
  Orders = 0,
  Rank = 4,
  Number = 8,
  Length = 16,
  Text = 20,
  Size = 256,
}

export enum Order {
  Less = 1,
  Same = 2,
  Greater = 4,
}

export enum Bin {
  Count = 0,
  Min = 8,
  Max = 16,
  Size = 24,
}

/** From `Null` on, a value is empty. The lowest three bits are the type. */
export enum ValueType {
  String,
  Number,
  Boolean,
  Object,
  Array,
  Null,
  Empty,
  EmptyString = 8,
  /** Added to `Number` for an integer that an f64 rounds. The upper 16 bits then have the difference. */
  Long = 16,
}

/** What a record was the first to have. Lacking a field counts as a type of it. */
export enum News {
  /** Its fields were not counted: the caller has to decode it first. */
  Unread = -1,
  None = 0,
  Field = 1,
  Type = 2,
  /** Under `Counting.Pretest`. */
  MayMatch = 4,
}

/** As in shared/formats/numbers.ts. The bits say that it has groups, that a comma comes first, and that both are tried. */
export enum Decimal {
  Plain = 0,
  Point = 1,
  Comma = 3,
  PointFirst = 5,
  CommaFirst = 7,
}

/** Whose fields the walker counts. */
export enum Counting {
  None,
  Json,
  Rows,
  Pairs,
  Embedded,
  /** JSON's values are tested for a query, and not counted. */
  Pretest,
  /** JSON's keys are only followed, since a key that is expected is read faster. */
  Keys,
}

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
