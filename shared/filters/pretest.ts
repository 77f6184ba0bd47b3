// The simple tests in a query, with which the kernel rules out most records. The query itself decides the rest.
import type { Numeric } from '../formats/numbers.ts';
import type { Pattern } from './pattern.ts';
import type { Comparison, Query } from './query-syntax.ts';

const MAX_TESTS = 8;
/** Text that is spelled in JSON as it is here, and short. */
const PLAIN = /^[ !#-[\]-~]{0,150}$/;
const TURNED: Record<Comparison, Comparison> = {
  '==': '==',
  '!=': '!=',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

export interface SimpleTest {
  path: string[];
  /** `contains` only ever proves a string to lack the text. */
  operator: Comparison | 'contains';
  value: string | Numeric | boolean | null;
}

export interface Pretest {
  tests: SimpleTest[];
  /** For each set of results, a bit for each test: whether the query can then be true. */
  mayMatch: boolean[];
}

/** What a part of a query can come to, given the results. An error only ever loses a match. */
type Outcomes = (results: number) => boolean[];

const EITHER: Outcomes = () => [true, false];

function pathOf(query: Query, input: string[]): string[] | null {
  if (query.kind === 'identity') return input;
  if (query.kind !== 'index' || typeof query.key !== 'string' || !PLAIN.test(query.key)) return null;
  const parent = pathOf(query.target, input);
  return parent && [...parent, query.key];
}

/** `a == (b, c)` as `a == b or a == c`. */
function asAlternatives(query: Query): Query {
  if (query.kind !== '==' || query.right.kind !== ',') return query;
  const { left, right } = query.right;
  return {
    kind: 'or',
    left: asAlternatives({ ...query, right: left }),
    right: asAlternatives({ ...query, right }),
  };
}

export function pretestOf(query: Query, patterns: Map<Query, Pattern>): Pretest | null {
  const tests: SimpleTest[] = [];
  const test = (
    path: string[] | null,
    operator: SimpleTest['operator'],
    value: SimpleTest['value'],
  ): Outcomes => {
    if (!path?.length || tests.length === MAX_TESTS || (typeof value === 'string' && !PLAIN.test(value)))
      return EITHER;
    const bit = 1 << (tests.push({ path, operator, value }) - 1);
    return (results) => [(results & bit) !== 0];
  };
  const outcomesOf = (part: Query, input: string[]): Outcomes => {
    if ('text' in part) {
      const text = part.kind === 'test' ? patterns.get(part)?.literal : part.kind !== 'has' && part.text;
      return text ? test(input, 'contains', text) : EITHER;
    }
    if (part.kind === 'not') return test(input, '<=', false);
    // `IN` comes to this.
    if (part.kind === 'any' && part.part.kind === '==') return outcomesOf(asAlternatives(part.part), input);
    if (!('left' in part)) return test(pathOf(part, input), '>', false);
    const { kind, left, right } = part;
    if (kind === '|') {
      const path = pathOf(left, input);
      if (path) return outcomesOf(right, path);
      const inner = right.kind === 'not' ? outcomesOf(left, input) : EITHER;
      return (results) => inner(results).map((outcome) => !outcome);
    }
    if (kind === 'and' || kind === 'or') {
      const [first, second] = [outcomesOf(left, input), outcomesOf(right, input)];
      return (results) => [
        ...new Set(
          first(results).flatMap((outcome) => (outcome === (kind === 'or') ? outcome : second(results))),
        ),
      ];
    }
    if (kind === 'contains' && right.kind === 'literal' && typeof right.value === 'string')
      return right.value === '' ? EITHER : test(input, kind, right.value);
    if (!Object.hasOwn(TURNED, kind)) return EITHER;
    const sign = kind as Comparison;
    if (right.kind === 'literal') return test(pathOf(left, input), sign, right.value);
    return left.kind === 'literal' ? test(pathOf(right, input), TURNED[sign], left.value) : EITHER;
  };
  const outcomes = outcomesOf(query, []);
  const mayMatch = Array.from({ length: 1 << tests.length }, (_, results) =>
    outcomes(results).includes(true),
  );
  return mayMatch.includes(false) ? { tests, mayMatch } : null;
}
