// One field's values in a sample of the records: the commonest, and how its numbers are spread.
import { isNumeric } from '../filters/query-values.ts';
import { Cell } from '../formats/cell-values.ts';
import type { Dialect } from '../formats/dialect.ts';
import { columnOf, type Field, listedPath, type Path } from '../formats/fields.ts';
import type { Numeric } from '../formats/numbers.ts';
import { type Data, dataOf, type Members } from '../formats/record-data.ts';
import type { Sample } from '../status.ts';
import { rowValuesOf } from './listing.ts';

export type Scalar = string | Numeric | boolean;

export interface Bin {
  from: number;
  /** Not included. */
  to: number;
  count: number;
}

const MOST_BINS = 12;
/** Past this ratio of the largest to the median, even bins would put nearly everything in the first. */
const SKEWED = 20;
const STEPS = [1, 2, 5, 10];

/** A sample only grows, or is replaced. */
const known = new WeakMap<readonly Sample[], { key: string; read: number; values: Scalar[] }>();

function collect(data: Data | undefined, path: Path, values: Scalar[]): void {
  const value = data instanceof Cell ? data.value : data;
  const [key, ...rest] = path;
  if (value === null || value === undefined) return;
  if (typeof value !== 'object') {
    if (key === undefined) values.push(value);
  } else if (Array.isArray(value)) {
    if (key === null) for (const element of value) collect(element, rest, values);
  } else if (typeof key === 'string' && Object.hasOwn(value, key)) {
    collect((value as Members)[key], rest, values);
  }
}

export function valuesIn(samples: readonly Sample[], path: Path, dialect: Dialect): Scalar[] {
  const key = JSON.stringify(path);
  const before = known.get(samples);
  const { read, values } = before?.key === key ? before : { read: 0, values: [] };
  const keys = typeof path[0] === 'string' ? [path[0]] : null;
  for (const { text } of samples.slice(read)) collect(dataOf(text, dialect, keys), path, values);
  known.set(samples, { key, read: samples.length, values });
  return values;
}

/** A field as some of the records have it. */
export function fieldIn(samples: readonly Sample[], field: Field, dialect: Dialect): Field {
  const name = columnOf(field, dialect);
  const some: Field = { ...field, types: {}, firstLine: {}, present: 0, longRange: undefined };
  for (const sample of samples) {
    const values = rowValuesOf(sample, dialect).filter((value) => value.name === name);
    if (values.length > 0) some.present++;
    else some.firstLine.missing ??= sample.line;
    for (const { type } of values) {
      some.types[type] = (some.types[type] ?? 0) + 1;
      some.firstLine[type] ??= sample.line;
    }
  }
  const numbers = valuesIn(samples, listedPath(field, dialect), dialect)
    .filter(isNumeric)
    .sort((one, other) => (one < other ? -1 : Number(one > other)));
  if (numbers.length === 0) return { ...some, range: null, percentiles: null };
  const at = (percent: number): Numeric =>
    numbers[Math.max(0, Math.ceil((numbers.length * percent) / 100) - 1)] ?? 0;
  return {
    ...some,
    range: [Number(at(0)), Number(at(100))],
    longRange: [String(at(0)), String(at(100))],
    percentiles: [Number(at(50)), Number(at(95)), Number(at(99))],
  };
}

export function commonestOf(values: Scalar[]): [Scalar, number][] {
  const counts = new Map<Scalar, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([, one], [, other]) => other - one);
}

function rounded(value: number): number {
  return Number(value.toPrecision(15));
}

function evenEdges(min: number, max: number, isWhole: boolean): number[] {
  const least = Math.max((max - min) / (MOST_BINS - 1), isWhole ? 1 : Math.abs(max) * 1e-12 || 1e-12);
  const unit = 10 ** Math.floor(Math.log10(least));
  const step = unit * (STEPS.find((factor) => factor * unit >= least) ?? 10);
  const first = Math.floor(min / step);
  return Array.from({ length: MOST_BINS + 2 }, (_, index) => rounded((first + index) * step));
}

/** 1, 2, 5, 10 and so on, or fewer of them. */
function wideningEdges(least: number, max: number): number[] {
  const first = Math.floor(Math.log10(least));
  const powers = Math.floor(Math.log10(max)) - first + 1;
  const factors = powers <= 4 ? [1, 2, 5] : powers <= 6 ? [1, 3] : [1];
  const stride = Math.ceil(powers / MOST_BINS);
  const units = Array.from({ length: MOST_BINS + 1 }, (_, index) => 10 ** (first + index * stride));
  return [0, ...units.flatMap((unit) => factors.map((factor) => rounded(unit * factor)))];
}

/** With round edges, and none empty at either end. */
export function binsOf(values: Scalar[]): Bin[] {
  const numbers = Float64Array.from(values.filter((value): value is number => Number.isFinite(value))).sort();
  const [min, median = 0, max = 0] = [numbers[0], numbers[numbers.length >> 1], numbers.at(-1)];
  if (min === undefined || !Number.isFinite(max - min)) return [];
  const edges =
    min >= 0 && median > 0 && max > median * SKEWED
      ? wideningEdges(numbers.find((number) => number > 0) ?? median, max)
      : evenEdges(min, max, numbers.every(Number.isInteger));
  const below = edges.map((edge) => numbers.findLastIndex((number) => number < edge));
  return edges
    .slice(1)
    .map((to, index) => ({
      from: edges[index] ?? 0,
      to,
      count: (below[index + 1] ?? 0) - (below[index] ?? 0),
    }))
    .filter(({ from, to }) => to > min && from <= max);
}
