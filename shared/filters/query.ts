// Runs a query as jq's `select` would: a record matches if a result is true before any error.
import type { Dialect } from '../formats/dialect.ts';
import { type Data, dataOf, type Members } from '../formats/record-data.ts';
import { asJqReadsIt, compilePattern, type Pattern } from './pattern.ts';
import { type Pretest, pretestOf } from './pretest.ts';
import { FUNCTIONS, hasKey, memberOf, OPERATORS } from './query-functions.ts';
import { allOf, parseQuery, partsOf, type Query, QueryError } from './query-syntax.ts';
import { isTrue, plain, textOf, typeOf } from './query-values.ts';

/** `[]` in two places multiplies the work. A record gets this much for each character, and then does not match. */
const STEPS = { perCharacter: 16, least: 10_000 };

/** Undefined to go on, true for a match, and false for an error. */
type Outcome = boolean | undefined;
type Emit = (result: Data) => Outcome;

/** The members of its input that a query reads. Null stands for the input as a whole. */
function keysOf(query: Query): (string | null)[] {
  if (query.kind === 'literal' || query.kind === 'object') return [];
  if (query.kind === 'has') return [query.text];
  if (query.kind === 'index' && query.target.kind === 'identity')
    return [typeof query.key === 'string' ? query.key : null];
  if (query.kind === '|') return keysOf(query.left);
  return query.kind === 'select' || partsOf(query).length === 0 ? [null] : partsOf(query).flatMap(keysOf);
}

export class CompiledQuery {
  private readonly keys: string[] | null;
  private steps = 0;
  private length = 0;

  /** Throws a `QueryError`. */
  static async compile(text: string): Promise<CompiledQuery> {
    const parsed = parseQuery(text);
    const query = parsed.kind === 'select' ? parsed.part : parsed;
    const patterns = new Map<Query, Pattern>();
    for (const part of allOf(query)) {
      if (part.kind !== 'test') continue;
      const refuse = ({ message }: Error): Promise<never> => Promise.reject(new QueryError(message, part.at));
      patterns.set(part, await compilePattern(asJqReadsIt(part.text)).catch(refuse));
    }
    return new CompiledQuery(query, patterns);
  }

  private constructor(
    readonly query: Query,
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
      case ',':
        return this.run(query.left, input, emit) ?? this.run(query.right, input, emit);
      case 'select':
        return this.run(query.part, input, (result) => (isTrue(result) ? emit(input) : undefined));
      case '//':
        return this.alternative(query.left, query.right, input, emit);
      case 'any':
      case 'all': {
        const isAny = query.kind === 'any';
        const isFound = this.run(query.part, input, (result) => isTrue(result) === isAny || undefined);
        return isFound === false ? false : emit(Boolean(isFound) === isAny);
      }
      case 'array': {
        const results: Data[] = [];
        return this.run(query.part, input, (result) => void results.push(result)) ?? emit(results);
      }
    }
    const give = (result: Data | undefined): Outcome => (result === undefined ? false : emit(result));
    if (!('left' in query)) return give(this.call(query, input));
    const operator = OPERATORS[query.kind as keyof typeof OPERATORS];
    // jq goes through the right side first.
    return this.run(query.right, input, (right) =>
      this.run(query.left, input, (left) => {
        const [one, other] = [this.costOf(left), this.costOf(right)];
        // These two take each element of one list through all of the other.
        const pairs = Array.isArray(left) && Array.isArray(right) ? left.length * right.length : 0;
        const isCompared = /^[=!<>]/.test(query.kind);
        this.steps -= isCompared ? Math.min(one, other) : one + other + (query.kind === '+' ? 0 : pairs);
        return this.steps >= 0 && give(operator(left, right));
      }),
    );
  }

  /** The left side's results that are true, or else the right side's. As in jq 1.7, an error only ends the left. */
  private alternative(left: Query, right: Query, input: Data, emit: Emit): Outcome {
    const results: Data[] = [];
    this.run(left, input, (result) => void (isTrue(result) && results.push(result)));
    if (results.length === 0) return this.run(right, input, emit);
    return results.reduce<Outcome>((outcome, result) => outcome ?? emit(result), undefined);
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
    const text = textOf(input);
    if (query.kind === 'has') return hasKey(input, query.text);
    if (query.kind !== 'not' && query.kind !== 'type') this.steps -= this.costOf(input);
    if (!('text' in query)) return FUNCTIONS[query.kind as keyof typeof FUNCTIONS](input);
    if (text === undefined) return undefined;
    if (query.kind === 'test') return this.patterns.get(query)?.test(text);
    return query.kind === 'startswith' ? text.startsWith(query.text) : text.endsWith(query.text);
  }
}
