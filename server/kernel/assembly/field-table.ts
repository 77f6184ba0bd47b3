// The table of fields. A field is known by its parent and its key, and is named by its address.
import { BUCKET_COUNT, BUCKETS, FIELDS, Field, MAX_FIELDS, MAX_KEY, NOWHERE, ROOT } from '../layout';

const QUOTE = 34;
const COLON = 58;
const BACKSLASH = 92;

export class Table {
  /** Past the last field, and past the last that a well-formed record has had. */
  static end: usize = 0;
  static keptEnd: usize = 0;
  /** The open record has a field for which there is no room. */
  static overflows: bool = false;
}

export function resetTable(): void {
  Table.end = Table.keptEnd = FIELDS;
}

function bucketOf(parent: usize, key: usize, length: i32): usize {
  let hash = u32(parent) + u32(length);
  for (let index = 0; index < length; index++) hash = (hash ^ load<u8>(key + index)) * 16777619;
  return BUCKETS + ((hash >> 16) & (BUCKET_COUNT - 1)) * 4;
}

function isNamed(field: usize, parent: usize, key: usize, length: i32): bool {
  if (load<usize>(field, Field.Parent) !== parent || load<i32>(field, Field.KeyLength) !== length)
    return false;
  for (let index = 0; index < length; index++)
    if (load<u8>(field + index, Field.Key) !== load<u8>(key + index)) return false;
  return true;
}

function addField(parent: usize, key: usize, length: i32, bucket: usize): usize {
  const field = Table.end;
  Table.end += Field.Size;
  store<usize>(field, parent, Field.Parent);
  store<i32>(field, length, Field.KeyLength);
  store<usize>(field, load<usize>(bucket), Field.NextInBucket);
  store<usize>(bucket, field);
  let isPlain = length >= 0 && length < MAX_KEY;
  for (let index = 0; index < length; index++) {
    store<u8>(field + index, load<u8>(key + index), Field.Key);
    if (load<u8>(key + index) === BACKSLASH) isPlain = false;
  }
  store<u16>(field + max(length, 0), QUOTE | (COLON << 8), Field.Key);
  store<i32>(field, isPlain ? length + 2 : 0, Field.JsonLength);
  return field;
}

/** A length of -1 stands for the elements of an array. `link` holds the field that came here last time. */
export function fieldOf(parent: usize, key: usize, fullLength: i32, link: usize): usize {
  if (parent === NOWHERE) return NOWHERE;
  const length = min(fullLength, MAX_KEY);
  let field = load<usize>(link);
  if (field && isNamed(field, parent, key, length)) return field;
  const bucket = bucketOf(parent, key, length);
  field = load<usize>(bucket);
  while (field && !isNamed(field, parent, key, length)) field = load<usize>(field, Field.NextInBucket);
  if (!field && Table.end === usize(FIELDS + MAX_FIELDS * Field.Size)) {
    Table.overflows = true;
    return NOWHERE;
  }
  if (!field) field = addField(parent, key, length, bucket);
  store<usize>(link, field);
  return field;
}

/** Columns have no key. They come first in the table, in order. */
export function addColumns(count: i32): void {
  for (let column = 0; column < min(count, MAX_FIELDS); column++) addField(ROOT, 0, 0, BUCKETS);
  Table.keptEnd = Table.end;
}

/** The keys of a malformed record would otherwise use up the table. */
export function dropNewFields(): void {
  Table.overflows = false;
  while (Table.end > Table.keptEnd) {
    Table.end -= Field.Size;
    const field = Table.end;
    const bucket = bucketOf(load<usize>(field), field + Field.Key, load<i32>(field, Field.KeyLength));
    store<usize>(bucket, load<usize>(field, Field.NextInBucket));
    store<usize>(field, 0, Field.Parent);
  }
}
