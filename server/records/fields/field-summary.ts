// Reads the kernel's table of fields out of its memory, and gives each field its name.
import { doubtAbout } from '../../../shared/formats/cell-values.ts';
import { columnName } from '../../../shared/formats/csv-cells.ts';
import type { CsvShape } from '../../../shared/formats/dialect.ts';
import { decode } from '../../../shared/formats/encoding.ts';
import {
  type Field,
  type Fields,
  type FieldType,
  nameOf,
  type Path,
  RECORD_NAME,
} from '../../../shared/formats/fields.ts';
import { stringValue } from '../../../shared/formats/json-tokens.ts';
import { Field as At, FIELDS, MAX_FIELDS, ROOT, ValueType } from '../../kernel/layout.ts';
import type { Walker } from '../reading/walker.ts';
import { NumberBins } from './number-bins.ts';

/** In the order of the kernel's `ValueType`. */
const TYPES: FieldType[] = ['string', 'number', 'boolean', 'object', 'array', 'null', 'empty'];
/** A field that this many records went without is late. */
const LATE_AFTER = 20;

/** The kernel has an entry for each spelling of a key, as `"a"` and `"\u0061"` are. */
interface Entries {
  name: string | null;
  path: Path;
  addresses: number[];
  children: Map<string | null, Entries>;
}

function entriesOf(walker: Walker, memory: Buffer, csv: CsvShape | null, encoding: string): Entries[] {
  const root: Entries = { name: null, path: [], addresses: [ROOT], children: new Map() };
  const byAddress = new Map([[ROOT, root]]);
  for (let address = FIELDS; address < walker.fieldsEnd(); address += At.Size) {
    const parent = byAddress.get(memory.readUint32LE(address + At.Parent)) ?? root;
    const length = memory.readInt32LE(address + At.KeyLength);
    const sent =
      length < 0 ? null : decode(memory.subarray(address + At.Key, address + At.Key + length), encoding);
    const key = csv ? columnName(csv, (address - FIELDS) / At.Size) : sent && stringValue(`"${sent}"`);
    const known = csv ? undefined : parent.children.get(key);
    const entries: Entries = known ?? {
      name: nameOf(parent.name, key),
      path: [...parent.path, key],
      addresses: [],
      children: new Map(),
    };
    entries.addresses.push(address);
    parent.children.set(key, entries);
    byAddress.set(address, entries);
  }
  return [...new Set(byAddress.values())];
}

/** The kernel keeps the least and the greatest long integer, which count where they are the range's ends. */
function longRangeOf(addresses: number[], memory: Buffer, range: Field['range']): Pick<Field, 'longRange'> {
  const [min = null, max = null] = (range ?? []).map((figure, end) => {
    const rests = addresses
      .filter((address) => figure !== 0 && memory.readDoubleLE(address + At.Longs + end * 8) === figure)
      .map((address) => memory.readInt32LE(address + At.LongRests + end * 4));
    return rests.length > 0 ? String(BigInt(figure) + BigInt((end ? Math.max : Math.min)(...rests))) : null;
  });
  return (min ?? max) ? { longRange: [min, max] } : {};
}

function fieldOf(
  { name, path, addresses }: Entries,
  memory: Buffer,
  bins: NumberBins,
  records: number,
  isColumn: boolean,
): Field {
  const read = (offset: number): number[] =>
    addresses.map((address) => memory.readDoubleLE(address + offset));
  const sum = (offset: number): number => read(offset).reduce((total, count) => total + count, 0);
  const first = (offset: number): number => Math.min(...read(offset).filter((value) => value > 0));
  const seen = TYPES.map((type, index) => ({
    type,
    count: sum(At.Counts + index * 8),
    line: first(At.FirstLines + index * 8),
  }))
    .filter(({ count }) => count > 0)
    .sort((one, other) => one.line - other.line)
    .map((one) => ({ ...one, line: Math.floor(one.line) }));
  const present = isColumn ? records : Math.min(records, sum(At.Present));
  const numbers = bins.numbersOf(addresses);
  const missing = present < records && { missing: Math.max(...read(At.MissingLine)) };
  return {
    name: name ?? RECORD_NAME,
    path,
    types: Object.fromEntries(seen.map(({ type, count }) => [type, count])),
    firstLine: { ...Object.fromEntries(seen.map(({ type, line }) => [type, line])), ...missing },
    present,
    empty: isColumn ? sum(At.Counts + ValueType.Empty * 8) : Math.min(present, sum(At.Empty)),
    ...numbers,
    ...longRangeOf(addresses, memory, numbers.range),
    lateAt: first(At.FirstRecord) > LATE_AFTER ? (seen[0]?.line ?? null) : null,
  };
}

export function readFields(
  walker: Walker,
  csv: CsvShape | null,
  encoding: string,
): Omit<Fields, 'isSampled'> {
  const memory = Buffer.from(walker.memory.buffer);
  const bins = new NumberBins(walker.memory.buffer);
  const records = walker.fieldRecords();
  const fields = entriesOf(walker, memory, csv, encoding).flatMap((entries) => {
    const field = fieldOf(entries, memory, bins, records, csv !== null);
    const doubt = doubtAbout(csv, ((entries.addresses[0] ?? 0) - FIELDS) / At.Size);
    const types = Object.keys(field.types).join();
    // An object that only holds other fields is told by their names.
    const isTold = types === 'object' && entries.children.size > 0;
    return (types === '' && !(csv && entries.name !== null)) || isTold
      ? []
      : { ...field, ...(doubt && { doubt }) };
  });
  return { fields, records, isFull: walker.areFieldsFull() > 0 || (csv?.columns ?? 0) > MAX_FIELDS };
}
