// Counts each field's types and numbers. A record's values wait in a list until it has proved well formed.
import {
  BINS_PER_PAGE,
  Bin,
  FIELDS,
  Field,
  MAX_PAGES,
  MAX_PENDING,
  News,
  NOWHERE,
  PAGE_KEYS,
  PAGE_SLOTS,
  PAGES,
  PENDING,
  PENDING_SIZE,
  ValueType,
} from '../layout';
import { dropNewFields, Table } from './field-table';

export class Counts {
  static records: f64 = 0;
  static isFull: bool = false;
  /** The line of the values that are being added. */
  static line: f64 = 0;
  static firstLine: f64 = 0;
  static pendingEnd: usize = PENDING;
  /** Some of the open record's values have been counted already. */
  static isBegun: bool = false;
}

let news = 0;
/** How many fields every record so far has had, and how many of those the open one has. */
let constantCount = 0;
let constantSeen = 0;
let pages = 0;

/** The number, from 1, of the page for one field, sign and power of two. 0 once there are no more pages. */
function findPage(field: usize, octave: u32): u32 {
  const key = (u32(field - NOWHERE) / Field.Size) * 4096 + octave;
  let slot = PAGE_KEYS + (((key * 2654435761) >> 16) & (PAGE_SLOTS - 1)) * 8;
  while (load<u32>(slot) !== key && load<u32>(slot) !== 0)
    slot = slot === PAGE_KEYS + (PAGE_SLOTS - 1) * 8 ? PAGE_KEYS : slot + 8;
  if (load<u32>(slot) === 0 && pages < MAX_PAGES) {
    store<u32>(slot, key);
    store<u32>(slot, ++pages, 4);
  }
  return load<u32>(slot, 4);
}

/** A number's bin is the first 19 bits of its f64, which makes a bin under 0.8% wide. */
function countNumber(field: usize, value: f64, bits: u32): void {
  const octave = bits >> 20;
  const known = field + (octave & 15) * 4;
  let page = load<u32>(known, Field.Pages);
  if ((page & 4095) !== octave || page === 0) {
    if ((octave & 2047) === 2047 || field === NOWHERE) return;
    page = (findPage(field, octave) << 12) | octave;
    store<u32>(known, page, Field.Pages);
  }
  const index = ((page >> 12) - 1) * BINS_PER_PAGE + ((bits >> 13) & (BINS_PER_PAGE - 1));
  const bin = page >> 12 ? usize(PAGES + index * Bin.Size) : field + Field.Unbinned;
  const count = load<f64>(bin, Bin.Count);
  if (count === 0) {
    store<f64>(bin, value, Bin.Min);
    store<f64>(bin, value, Bin.Max);
  } else if (value > load<f64>(bin, Bin.Max)) {
    store<f64>(bin, value, Bin.Max);
  } else if (value < load<f64>(bin, Bin.Min)) {
    store<f64>(bin, value, Bin.Min);
  }
  store<f64>(bin, count + 1, Bin.Count);
}

export function countLong(field: usize, value: f64, kind: i32): void {
  for (let end = 0; end < 2; end++) {
    const known = load<f64>(field + end * 8, Field.Longs);
    const above = value - known + f64((kind >> 16) - load<i32>(field + end * 4, Field.LongRests));
    if (known !== 0 && (end === 0 ? above >= 0 : above <= 0)) continue;
    store<f64>(field + end * 8, value, Field.Longs);
    store<i32>(field + end * 4, kind >> 16, Field.LongRests);
  }
}

function countFirst(field: usize, type: i32): void {
  if (field === NOWHERE) return;
  let earlier: f64 = 0;
  for (let other = 0; other <= ValueType.Empty; other++)
    if (load<f64>(field + other * 8, Field.FirstLines) > 0) earlier++;
  store<f64>(field + type * 8, Counts.line + earlier / 8, Field.FirstLines);
  const isKnown = load<f64>(field, Field.FirstRecord) > 0;
  news |= isKnown ? News.Type : News.Field;
  if (isKnown) return;
  store<f64>(field, Counts.records, Field.FirstRecord);
  if (Counts.records === 1) constantCount++;
  else store<f64>(field, Counts.firstLine, Field.MissingLine);
}

/** Counts the values that wait. A record too long for the list is counted in parts, whatever its end. */
export function flushValues(): i32 {
  if (!Counts.isBegun && Counts.records++ === 0) Counts.firstLine = Counts.line;
  Counts.isBegun = true;
  const records = Counts.records;
  let seen = 0;
  for (let pending = usize(PENDING); pending < Counts.pendingEnd; pending += PENDING_SIZE) {
    const field = load<usize>(pending);
    const kind = load<i32>(pending, 4);
    const type = kind & 7;
    const count = load<f64>(field + type * 8, Field.Counts);
    store<f64>(field + type * 8, count + 1, Field.Counts);
    if (count === 0) countFirst(field, type);
    if (load<f64>(field, Field.LastRecord) !== records) {
      const present = load<f64>(field, Field.Present) + 1;
      store<f64>(field, records, Field.LastRecord);
      store<f64>(field, present, Field.Present);
      seen += i32(present === records) & i32(field !== NOWHERE);
      if ((kind & 15) >= ValueType.Null) store<f64>(field, load<f64>(field, Field.Empty) + 1, Field.Empty);
    }
    if (type !== ValueType.Number) continue;
    inline.always(countNumber(field, load<f64>(pending, 8), load<u32>(pending, 12)));
    if (kind & ValueType.Long) countLong(field, load<f64>(pending, 8), kind);
  }
  constantSeen += seen;
  Counts.pendingEnd = PENDING;
  Table.keptEnd = Table.end;
  if (Table.overflows) Counts.isFull = true;
  return takeNews();
}

/** A row is known to be well formed and to have every column, so its cells need not wait. */
export function beginRow(line: f64): void {
  Counts.line = line;
  Counts.records++;
}

export function countCell(field: usize, type: i32, number: f64): void {
  const count = load<f64>(field + type * 8, Field.Counts);
  store<f64>(field + type * 8, count + 1, Field.Counts);
  if (count === 0) countFirst(field, type);
  if (type !== ValueType.Number) return;
  store<f64>(PENDING, number);
  inline.always(countNumber(field, number, load<u32>(PENDING, 4)));
}

export function takeNews(): i32 {
  const found = news;
  news = 0;
  return found;
}

function findMissing(): void {
  for (let field = usize(FIELDS); field < Table.end; field += Field.Size) {
    if (load<f64>(field, Field.LastRecord) !== Counts.records && load<f64>(field, Field.MissingLine) === 0)
      store<f64>(field, Counts.line, Field.MissingLine);
  }
}

export function beginValues(line: f64): void {
  Counts.line = line;
  Counts.pendingEnd = PENDING;
  Counts.isBegun = false;
  constantSeen = 0;
  if (Table.end > Table.keptEnd || Table.overflows) dropNewFields();
}

export function addValue(field: usize, kind: i32, number: f64): void {
  store<usize>(Counts.pendingEnd, field);
  store<i32>(Counts.pendingEnd, kind, 4);
  store<f64>(Counts.pendingEnd, number, 8);
  Counts.pendingEnd += PENDING_SIZE;
  if (Counts.pendingEnd === usize(PENDING + MAX_PENDING * PENDING_SIZE)) news = flushValues();
}

/** Ends a well-formed record, and returns its `News`. */
export function endValues(): i32 {
  const found = flushValues();
  if (constantSeen === constantCount) return found;
  constantCount = constantSeen;
  findMissing();
  return found | News.Type;
}
