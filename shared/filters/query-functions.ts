// What jq's operators and functions make of their values. Undefined stands for an error.
import { plainNumber } from '../formats/numbers.ts';
import type { Data, Members } from '../formats/record-data.ts';
import type { Arithmetic, Comparison } from './query-syntax.ts';
import { compare, isNumeric, isTrue, plain, textOf, typeOf } from './query-values.ts';

type Result = Data | undefined;

/** As in jq 1.7, arithmetic is done in doubles. */
function ofNumbers(work: (one: number, other: number) => Result): (left: Data, right: Data) => Result {
  return (left, right) => {
    const [one, other] = [plain(left), plain(right)];
    return isNumeric(one) && isNumeric(other) ? work(Number(one), Number(other)) : undefined;
  };
}

const sum = ofNumbers((one, other) => one + other);
const difference = ofNumbers((one, other) => one - other);

function add(left: Data, right: Data): Result {
  if (plain(left) === null || plain(right) === null) return plain(left) === null ? right : left;
  if (Array.isArray(left) && Array.isArray(right)) return [...left, ...right];
  if (typeOf(left) === 'object' && typeOf(right) === 'object')
    return { ...(left as Members), ...(right as Members) };
  const [one, other] = [textOf(left), textOf(right)];
  return sum(left, right) ?? (one === undefined || other === undefined ? undefined : one + other);
}

function subtract(left: Data, right: Data): Result {
  return Array.isArray(left) && Array.isArray(right)
    ? left.filter((one) => right.every((other) => compare(one, other) !== 0))
    : difference(left, right);
}

/** To jq, true and false are of two kinds. */
function contains(whole: Data, part: Data): boolean | undefined {
  const [text, wanted] = [textOf(whole), plain(part)];
  if (text !== undefined && typeof wanted === 'string') return text.includes(wanted);
  if (typeOf(whole) !== typeOf(part) || isTrue(whole) !== isTrue(part)) return undefined;
  if (Array.isArray(whole))
    return (part as Data[]).every((element) => whole.some((own) => contains(own, element)));
  if (typeOf(whole) !== 'object') return compare(whole, part) === 0;
  return Object.entries(part as Members).every(
    ([key, value]) =>
      Object.hasOwn(whole as Members, key) && contains((whole as Members)[key] as Data, value),
  );
}

export const OPERATORS: Record<Comparison | Arithmetic | 'contains', (left: Data, right: Data) => Result> = {
  '==': (left, right) => compare(left, right) === 0,
  '!=': (left, right) => compare(left, right) !== 0,
  '<': (left, right) => compare(left, right) < 0,
  '<=': (left, right) => compare(left, right) <= 0,
  '>': (left, right) => compare(left, right) > 0,
  '>=': (left, right) => compare(left, right) >= 0,
  '+': add,
  '-': subtract,
  '*': ofNumbers((one, other) => one * other),
  '/': ofNumbers((one, other) => (other === 0 ? undefined : one / other)),
  '%': ofNumbers((one, other) => (Math.trunc(other) === 0 ? undefined : Math.trunc(one) % Math.trunc(other))),
  contains,
};

function lengthOf(data: Data): Result {
  const value = plain(data);
  if (typeof value === 'boolean') return undefined;
  if (value === null || isNumeric(value)) return value && value < 0 ? -value : (value ?? 0);
  return typeof value === 'string' ? [...value].length : Object.keys(value).length;
}

function jsonOf(data: Data): string {
  const value = plain(data);
  if (typeof value !== 'object' || value === null)
    return isNumeric(value) ? String(value) : JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(jsonOf)}]`;
  return `{${Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}:${jsonOf(member)}`)}}`;
}

export const FUNCTIONS = {
  object: (): Result => ({}),
  not: (input: Data): Result => !isTrue(input),
  type: typeOf,
  length: lengthOf,
  tonumber: (input: Data): Result =>
    isNumeric(plain(input)) ? plain(input) : plainNumber(textOf(input)?.trim() ?? ''),
  tostring: (input: Data): Result => textOf(input) ?? jsonOf(input),
  ascii_downcase: (input: Data): Result => textOf(input)?.replace(/[A-Z]+/g, (word) => word.toLowerCase()),
  ascii_upcase: (input: Data): Result => textOf(input)?.replace(/[a-z]+/g, (word) => word.toUpperCase()),
};

export function memberOf(data: Data, key: string | number): Result {
  const type = typeOf(data);
  if (type === 'null') return null;
  if (typeof key === 'number') return type === 'array' ? ((data as Data[]).at(key) ?? null) : undefined;
  if (type !== 'object') return undefined;
  return Object.hasOwn(data as Members, key) ? (data as Members)[key] : null;
}

export function hasKey(data: Data, key: string): Result {
  return typeOf(data) === 'object' ? Object.hasOwn(data as Members, key) : data === null ? false : undefined;
}
