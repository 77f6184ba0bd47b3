// What is typed at a prompt, made ready to test records: a query or a pattern, or all but its matches.

import type { Dialect } from '../formats/dialect.ts';
import type { Ranges } from '../formats/highlight.ts';
import { type Constant, constantsOf, hasConstant, namesIn } from './constants.ts';
import { compilePattern } from './pattern.ts';
import type { Pretest } from './pretest.ts';
import { asksSomething, isMeantAsQuery } from './spelling.ts';

export interface Filter {
  source: string;
  kind: 'pattern' | 'query' | 'exclusion';
  /** Text that every match has in it. */
  literal: string | null;
  pretest?: Pretest | null;
  /** Of a query: the fields that it names, and a search for its constants as text. */
  names?: string[];
  asText?: Filter;
  /** How much of a record a view tests. A breakpoint tests it all. */
  reach: number;
  /** A malformed record, or a table's title, has no fields for a query. */
  test(text: string, dialect: Dialect, hasFields: boolean): boolean;
  ranges(text: string): Ranges;
}

/** What is wrong with a filter, and where in its text if that is known. */
export type Mistake = Error & { at?: number };

function constantsFilter(constants: Constant[]): Filter | undefined {
  const [first, second] = constants;
  return (
    first && {
      source: constants.map(({ text }) => text).join(' or '),
      kind: 'pattern',
      literal: second ? null : first.text,
      reach: Number.POSITIVE_INFINITY,
      test: (text) => constants.some((constant) => hasConstant(text, constant)),
      ranges: () => [],
    }
  );
}

async function queryFilter(source: string): Promise<Filter | null> {
  const { CompiledQuery } = await import('./query.ts');
  try {
    const query = await CompiledQuery.compile(source);
    const test: Filter['test'] = (text, dialect, hasFields) => hasFields && query.test(text, dialect);
    return {
      source,
      kind: 'query',
      literal: null,
      pretest: query.pretest,
      names: namesIn(query.query),
      asText: constantsFilter(constantsOf(query.query)),
      reach: query.reach,
      test,
      ranges: () => [],
    };
  } catch (error) {
    if (isMeantAsQuery(source)) throw error;
    return null;
  }
}

async function includingFilter(source: string): Promise<Filter> {
  const query = (asksSomething(source) || isMeantAsQuery(source)) && (await queryFilter(source));
  if (query) return query;
  const { literal, reach, test, find } = await compilePattern(source);
  return { source, kind: 'pattern', literal, reach, test, ranges: (text) => find(text).ranges };
}

/** Throws a `Mistake`. */
export async function compileFilter(source: string): Promise<Filter> {
  if (!/^!./.test(source)) return includingFilter(source);
  const { reach, test } = await includingFilter(source.slice(1)).catch((mistake: Mistake) => {
    if (mistake.at !== undefined) mistake.at++;
    throw mistake;
  });
  return {
    source,
    kind: 'exclusion',
    literal: null,
    reach,
    test: (...record) => !test(...record),
    ranges: () => [],
  };
}
