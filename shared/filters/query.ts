// Runs a query as jq's `select` would: a record matches if a result is true before any error.
import type { Dialect } from '../formats/dialect.ts';
import { type Data, dataOf, type Members } from '../formats/record-data.ts';
import { compilePattern, type Pattern } from './pattern.ts';
import { type Pretest, pretestOf } from './pretest.ts';
import { type Comparison, parseQuery, type Query, QueryError } from './query-syntax.ts';
import { compare, plain, textOf, typeOf } from './query-values.ts';

/** `[]` in two places multiplies the work. A record gets this much for each character, and then does not match. */
const STEPS = { perCharacter: 16, least: 10_000 };

/** Undefined to go on, true for a match, and false for an error. */
type Outcome = boolean | undefined;
type Emit = (result: Data) => Outcome;

const HOLDS: Record<Comparison, (order: number) => boolean> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

function isTrue(data: Data): boolean {
  return plain(data) !== null && plain(data) !== false;
}

function partsOf(query: Query): Query[] {
  if (query.kind === 'index') return [query.target];
  if (query.kind === 'select') return [query.condition];
  return 'left' in query ? [query.left, query.right] : [];
}

function allOf(query: Query): Query[] {
  return [query, ...partsOf(query).flatMap(allOf)];
}

/** The members of its input that a query reads. Null stands for the input as a whole. */
function keysOf(query: Query): (string | null)[] {
  if (query.kind === 'literal') return [];
  if (query.kind === 'has') return [query.text];
  if (query.kind === 'index' && query.target.kind === 'identity')
    return [typeof query.key === 'string' ? query.key : null];
  if (query.kind === '|') return keysOf(query.left);
  return query.kind === 'select' || partsOf(query).length === 0 ? [null] : partsOf(query).flatMap(keysOf);
}

/** Undefined for an error, as are the next. */
function memberOf(data: Data, key: string | number): Data | undefined {
  const type = typeOf(data);
  if (type === 'null') return null;
  if (typeof key === 'number') return type === 'array' ? ((data as Data[]).at(key) ?? null) : undefined;
  if (type !== 'object') return undefined;
  return Object.hasOwn(data as Members, key) ? (data as Members)[key] : null;
}

function lengthOf(data: Data): number | undefined {
  const value = plain(data);
  if (typeof value === 'boolean') return undefined;
  if (value === null || typeof value === 'number') return Math.abs(value ?? 0);
  return typeof value === 'string' ? [...value].length : Object.keys(value).length;
}

export class CompiledQuery {
  private readonly keys: string[] | null;
  private steps = 0;
  private length = 0;

  /** Throws a `QueryError`. */
  static async compile(text: string): Promise<CompiledQuery> {
    const parsed = parseQuery(text);
    const query = parsed.kind === 'select' ? parsed.condition : parsed;
    const patterns = new Map<Query, Pattern>();
    for (const part of allOf(query)) {
      if (part.kind !== 'test') continue;
      const refuse = ({ message }: Error): Promise<never> => Promise.reject(new QueryError(message, part.at));
      patterns.set(part, await compilePattern(part.text).catch(refuse));
    }
    return new CompiledQuery(query, patterns);
  }

  private constructor(
    private readonly query: Query,
    private readonly patterns: Map<Query, Pattern>,
  ) {
    const keys = keysOf(query);
    this.keys = keys.includes(null) ? null : (keys as string[]);
  }

  /** That of its patterns together. */
  get reach(): number {
    return Math.floor(1 / [...this.patterns.values()].reduce((sum, { reach }) => sum + 1 / reach, 0));
  }

  get pretest(): Pretest | null {
    return pretestOf(this.query, this.patterns);
  }

  test(text: string, dialect: Dialect): boolean {
    const data = dataOf(text, dialect, this.keys);
    this.length = text.length;
    this.steps = STEPS.least + text.length * STEPS.perCharacter;
    return data !== undefined && this.run(this.query, data, (result) => isTrue(result) || undefined) === true;
  }

  private run(query: Query, input: Data, emit: Emit): Outcome {
    if (--this.steps < 0) return false;
    switch (query.kind) {
      case 'identity':
        return emit(input);
      case 'literal':
        return emit(query.value);
      case 'index':
        return this.run(query.target, input, (target) => this.index(target, query, emit));
      case '|':
        return this.run(query.left, input, (result) => this.run(query.right, result, emit));
      case 'and':
      case 'or':
        return this.run(query.left, input, (left) =>
          isTrue(left) === (query.kind === 'or')
            ? emit(isTrue(left))
            : this.run(query.right, input, (right) => emit(isTrue(right))),
        );
      case 'select':
        return this.run(query.condition, input, (result) => (isTrue(result) ? emit(input) : undefined));
    }
    if ('left' in query) {
      const holds = HOLDS[query.kind as Comparison];
      // jq goes through the right side first.
      return this.run(query.right, input, (right) =>
        this.run(query.left, input, (left) => {
          this.steps -= Math.min(this.costOf(left), this.costOf(right));
          return emit(holds(compare(left, right)));
        }),
      );
    }
    const result = this.call(query, input);
    return result === undefined ? false : emit(result);
  }

  private costOf(data: Data): number {
    const value = plain(data);
    return typeof value === 'string'
      ? value.length
      : value && typeof value === 'object'
        ? this.length >> 3
        : 0;
  }

  private index(target: Data, { key, isOptional }: Query & { kind: 'index' }, emit: Emit): Outcome {
    const failure = isOptional ? undefined : false;
    if (key !== null) {
      const member = memberOf(target, key);
      return member === undefined ? failure : emit(member);
    }
    if (!['array', 'object'].includes(typeOf(target))) return failure;
    for (const element of Object.values(target as Members)) {
      const outcome = --this.steps >= 0 && emit(element);
      if (outcome !== undefined) return outcome;
    }
    return undefined;
  }

  private call(query: Query, input: Data): Data | undefined {
    if (query.kind === 'not') return !isTrue(input);
    if (query.kind === 'type') return typeOf(input);
    const text = textOf(input);
    this.steps -= text?.length ?? (Array.isArray(input) ? input.length : 0);
    if (!('text' in query)) return lengthOf(input);
    if (query.kind === 'has')
      return typeOf(input) === 'object'
        ? Object.hasOwn(input as Members, query.text)
        : input === null
          ? false
          : undefined;
    if (text === undefined) return undefined;
    if (query.kind === 'test') return this.patterns.get(query)?.test(text);
    return query.kind === 'startswith' ? text.startsWith(query.text) : text.endsWith(query.text);
  }
}
