// Parses a query: the part of jq that asks questions. The result is a tree, and never code.

import { exactNumber, type Numeric } from '../formats/numbers.ts';

export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type Arithmetic = '+' | '-' | '*' | '/' | '%';

const PLAIN_CALLS = [
  'not',
  'type',
  'length',
  'tonumber',
  'tostring',
  'ascii_downcase',
  'ascii_upcase',
] as const;
const TEXT_CALLS = ['test', 'has', 'startswith', 'endswith'] as const;

export type Query =
  | { kind: 'identity' | 'object' | (typeof PLAIN_CALLS)[number] }
  | { kind: 'literal'; value: string | Numeric | boolean | null }
  /** A key of null goes through every element. */
  | { kind: 'index'; target: Query; key: string | number | null; isOptional: boolean }
  | {
      kind: '|' | ',' | '//' | 'and' | 'or' | 'contains' | Comparison | Arithmetic;
      left: Query;
      right: Query;
    }
  /** `any` and `all` ask whether the results of their part are true, and `array` collects them. */
  | { kind: 'select' | 'any' | 'all' | 'array'; part: Query }
  | { kind: (typeof TEXT_CALLS)[number]; text: string; at: number };

const IDENTITY: Query = { kind: 'identity' };
const ELEMENTS: Query = { kind: 'index', target: IDENTITY, key: null, isOptional: false };
const NOTHING: Query = { kind: 'select', part: { kind: 'literal', value: false } };

export function partsOf(query: Query): Query[] {
  if (query.kind === 'index') return [query.target];
  return 'part' in query ? [query.part] : 'left' in query ? [query.left, query.right] : [];
}

export function allOf(query: Query): Query[] {
  return [query, ...partsOf(query).flatMap(allOf)];
}

/** `at` is an index into the text that was typed. */
export class QueryError extends Error {
  constructor(
    message: string,
    public at: number,
  ) {
    super(message);
  }
}

const TOKEN =
  /\s*("(?:[^"\\]|\\.)*"?|\.?[A-Za-z_]\w*|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[=!<>]=|\/\/|&&|\|\||\S|$)/y;
const COMPARISONS = ['==', '!=', '<', '<=', '>', '>='];
const WORDS = new Map<string, Query>([
  ['true', { kind: 'literal', value: true }],
  ['false', { kind: 'literal', value: false }],
  ['null', { kind: 'literal', value: null }],
  ...PLAIN_CALLS.map((kind): [string, Query] => [kind, { kind }]),
]);
const FUNCTIONS = [...TEXT_CALLS, 'contains', 'IN', 'any', 'all', 'select', ...PLAIN_CALLS];
/** What people type who know another language. */
const HINTS: Record<string, string> = {
  '=': 'compare with ==',
  '&&': 'write and',
  '||': 'write or',
  '!': 'write != or | not',
  "'": 'a string takes double quotes',
};

class Parser {
  private token = '';
  private at = 0;

  constructor(private readonly text: string) {
    this.advance();
  }

  whole(): Query {
    const query = this.pipe();
    if (this.token !== '') this.fail('an operator, such as ==, and or |');
    return query;
  }

  private advance(): string {
    const { token } = this;
    TOKEN.lastIndex = this.at + token.length;
    this.token = TOKEN.exec(this.text)?.[1] ?? '';
    this.at = TOKEN.lastIndex - this.token.length;
    return token;
  }

  private takes(token: string): boolean {
    return this.token === token && this.advance() === token;
  }

  private expect(token: string): void {
    if (!this.takes(token)) this.fail(token);
  }

  private fail(expected: string): never {
    throw new QueryError(
      Object.hasOwn(HINTS, this.token) ? `${HINTS[this.token]}` : `expected ${expected}`,
      this.at,
    );
  }

  private chain(kinds: Extract<Query, { left: Query }>['kind'][], operand: () => Query): Query {
    let left = operand();
    for (let kind = kinds.find((one) => this.takes(one)); kind; kind = kinds.find((one) => this.takes(one)))
      left = { kind, left, right: operand() };
    return left;
  }

  /** From the loosest operator to the tightest, as in jq. */
  private pipe(): Query {
    const logic = (): Query => this.chain(['or'], () => this.chain(['and'], () => this.comparison()));
    return this.chain(['|'], () => this.chain([','], () => this.chain(['//'], logic)));
  }

  private comparison(): Query {
    const left = this.sum();
    if (!COMPARISONS.includes(this.token)) return left;
    const query: Query = { kind: this.advance() as Comparison, left, right: this.sum() };
    if (COMPARISONS.includes(this.token)) this.fail('and or or between two comparisons');
    return query;
  }

  private sum(): Query {
    return this.chain(['+', '-'], () => this.chain(['*', '/', '%'], () => this.signed()));
  }

  private signed(): Query {
    if (!this.takes('-')) return this.path();
    const right = this.signed();
    const value = right.kind === 'literal' && right.value;
    return typeof value === 'number' || typeof value === 'bigint'
      ? { kind: 'literal', value: -value }
      : { kind: '-', left: { kind: 'literal', value: 0 }, right };
  }

  private path(): Query {
    const isField = this.token.startsWith('.') && !/^\.\d/.test(this.token);
    let target: Query = isField ? IDENTITY : this.term();
    for (let key = this.key(isField); key !== undefined; key = this.key(false))
      target = { kind: 'index', target, key, isOptional: this.takes('?') };
    return target;
  }

  private key(mayBeBare: boolean): string | number | null | undefined {
    if (/^\.[A-Za-z_]/.test(this.token)) {
      const end = this.at + this.token.length;
      if (/^-[A-Za-z_]/.test(this.text.slice(end)))
        throw new QueryError('write a name with a hyphen as .["a-b"], and a difference as .a - .b', end);
      return this.advance().slice(1);
    }
    if (this.takes('.')) {
      if (this.token.startsWith('"')) return this.string();
      if (this.token !== '[' && !mayBeBare) this.fail("a field's name");
    }
    if (!this.takes('[')) return undefined;
    if (this.takes(']')) return null;
    const sign = this.takes('-') ? -1 : 1;
    if (sign < 0 && !/^\d+$/.test(this.token)) this.fail('a whole number');
    const key = /^\d+$/.test(this.token) ? sign * Number(this.advance()) : this.string();
    this.expect(']');
    return key;
  }

  private string(): string {
    if (!this.token.startsWith('"')) this.fail('a string in double quotes');
    if (!/^"(?:[^"\\]|\\.)*"$/.test(this.token)) throw new QueryError('the string is never closed', this.at);
    const escapes = [...this.token.matchAll(/\\(u[\da-fA-F]{4}|["\\/bfnrt])?/g)];
    const bad = escapes.find(([, rest]) => rest === undefined);
    if (bad) throw new QueryError('write a backslash twice', this.at + bad.index);
    return JSON.parse(this.advance().replaceAll('\t', '\\t').replaceAll('\n', '\\n'));
  }

  private bracketed<T>(inside: () => T): T {
    this.expect('(');
    const found = inside();
    this.expect(')');
    return found;
  }

  private call(kind: (typeof TEXT_CALLS)[number]): Query {
    const { at } = this;
    const text = this.string();
    if (kind !== 'test' || !this.takes(';')) return { kind, text, at };
    this.expect('"i"');
    return { kind, text: `(?i)${text}`, at };
  }

  /** One or two arguments. `first` stands in for the first of two. */
  private arguments(first: Query): { left: Query; right: Query } {
    return this.bracketed(() => {
      const one = this.pipe();
      return this.takes(';') ? { left: one, right: this.pipe() } : { left: first, right: one };
    });
  }

  private term(): Query {
    const { token } = this;
    if (token === '(') return this.bracketed(() => this.pipe());
    if (token.startsWith('"')) return { kind: 'literal', value: this.string() };
    if (/^\.?\d/.test(token)) return { kind: 'literal', value: exactNumber(this.advance()) };
    if (this.takes('[')) {
      const part = this.token === ']' ? NOTHING : this.pipe();
      this.expect(']');
      return { kind: 'array', part };
    }
    if (this.takes('{')) {
      if (!this.takes('}')) this.fail('}, since only the empty object can be written');
      return { kind: 'object' };
    }
    const word = WORDS.get(token);
    if (word && this.advance()) return word;
    return this.function() ?? this.failAtWord();
  }

  private function(): Query | undefined {
    const inside = (): Query => this.bracketed(() => this.pipe());
    if (this.takes('select')) return { kind: 'select', part: inside() };
    if (this.takes('contains')) return { kind: 'contains', left: IDENTITY, right: inside() };
    if (this.takes('IN')) return { kind: 'any', part: { kind: '==', ...this.arguments(IDENTITY) } };
    for (const kind of ['any', 'all'] as const)
      if (this.takes(kind))
        return { kind, part: this.token === '(' ? { kind: '|', ...this.arguments(ELEMENTS) } : ELEMENTS };
    const kind = TEXT_CALLS.find((name) => this.takes(name));
    return kind && this.bracketed(() => this.call(kind));
  }

  private failAtWord(): never {
    const { token, text, at } = this;
    if (!/^\w/.test(token)) this.fail('a value');
    const isCall = text[at + token.length] === '(' || /\|\s*$/.test(text.slice(0, at));
    throw new QueryError(
      isCall ? `the functions are ${FUNCTIONS.join(', ')}` : `write "${token}" or .${token}`,
      at,
    );
  }
}

/** Throws a `QueryError`. */
export function parseQuery(text: string): Query {
  return new Parser(text).whole();
}
