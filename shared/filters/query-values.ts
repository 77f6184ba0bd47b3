// jq's types and its order of values.

import { Cell } from '../formats/cell-values.ts';
import type { Numeric } from '../formats/numbers.ts';
import type { Data, Members } from '../formats/record-data.ts';

const TYPES = ['null', 'boolean', 'number', 'string', 'array', 'object'] as const;

export function plain(data: Data): Exclude<Data, Cell> {
  return data instanceof Cell ? data.value : data;
}

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === 'number' || typeof value === 'bigint';
}

export function isTrue(data: Data): boolean {
  return plain(data) !== null && plain(data) !== false;
}

export function typeOf(data: Data): (typeof TYPES)[number] {
  const value = plain(data);
  return value === null
    ? 'null'
    : Array.isArray(value)
      ? 'array'
      : isNumeric(value)
        ? 'number'
        : (typeof value as 'object');
}

/** A cell is still its text, whatever it reads as: 01234 may be a postcode. */
export function textOf(data: Data): string | undefined {
  return typeof data === 'string' ? data : data instanceof Cell ? data.text : undefined;
}

/** By code point, where JavaScript goes by code unit. */
function compareText(one: string, other: string): number {
  if (one === other) return 0;
  let at = 0;
  while (at < one.length && one.charCodeAt(at) === other.charCodeAt(at)) at++;
  return (one.codePointAt(at) ?? -1) - (other.codePointAt(at) ?? -1);
}

function compareLists(one: Data[], other: Data[]): number {
  for (let index = 0; index < Math.min(one.length, other.length); index++) {
    const order = compare(one[index] as Data, other[index] as Data);
    if (order !== 0) return order;
  }
  return one.length - other.length;
}

function compareMembers(one: Members, other: Members): number {
  const [keys = [], otherKeys = []] = [one, other].map((members) => Object.keys(members).sort(compareText));
  const values = (members: Members): Data[] => keys.map((key) => members[key] as Data);
  return compareLists(keys, otherKeys) || compareLists(values(one), values(other));
}

/** Negative, zero or positive. */
export function compare(left: Data, right: Data): number {
  const [one, other] = [plain(left), plain(right)];
  if (isNumeric(one) && isNumeric(other)) return one < other ? -1 : Number(one > other);
  const type = typeOf(one);
  if (type !== typeOf(other)) {
    const isText = textOf(left) !== undefined && textOf(left) === textOf(right);
    return isText ? 0 : TYPES.indexOf(type) - TYPES.indexOf(typeOf(other));
  }
  if (type === 'string') return compareText(one as string, other as string);
  if (type === 'array') return compareLists(one as Data[], other as Data[]);
  return type === 'object' ? compareMembers(one as Members, other as Members) : Number(one) - Number(other);
}
