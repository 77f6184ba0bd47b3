// Parses a query: the part of jq that asks questions. The result is a tree, and never code.

export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';

export type Query =
  | { kind: 'identity' | 'not' | 'type' | 'length' }
  | { kind: 'literal'; value: string | number | boolean | null }
  /** A key of null goes through every element. */
  | { kind: 'index'; target: Query; key: string | number | null; isOptional: boolean }
  | { kind: '|' | 'and' | 'or' | Comparison; left: Query; right: Query }
  | { kind: 'select'; condition: Query }
  | { kind: 'test' | 'has' | 'startswith' | 'endswith'; text: string; at: number };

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
  /\s*("(?:[^"\\]|\\.)*"?|\.?[A-Za-z_]\w*|-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[=!<>]=|&&|\|\||\S|$)/y;
const COMPARISONS = ['==', '!=', '<', '<=', '>', '>='];
const WORDS = new Map<string, Query>([
  ['true', { kind: 'literal', value: true }],
  ['false', { kind: 'literal', value: false }],
  ['null', { kind: 'literal', value: null }],
  ['not', { kind: 'not' }],
  ['type', { kind: 'type' }],
  ['length', { kind: 'length' }],
]);
/** What people type who know another language. */
const HINTS: Record<string, string> = {
  '=': 'compare with ==',
  '-': 'write a name with a hyphen as .["a-b"]',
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
    if (this.token !== '') this.fail('a comparison, and, or, or |');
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

  private chain(kind: '|' | 'and' | 'or', operand: () => Query): Query {
    let left = operand();
    while (this.takes(kind)) left = { kind, left, right: operand() };
    return left;
  }

  private pipe(): Query {
    return this.chain('|', () => this.chain('or', () => this.chain('and', () => this.comparison())));
  }

  private comparison(): Query {
    const left = this.path();
    if (!COMPARISONS.includes(this.token)) return left;
    const query: Query = { kind: this.advance() as Comparison, left, right: this.path() };
    if (COMPARISONS.includes(this.token)) this.fail('and or or between two comparisons');
    return query;
  }

  private path(): Query {
    const isField = this.token.startsWith('.') && !/^\.\d/.test(this.token);
    let target: Query = isField ? { kind: 'identity' } : this.term();
    for (let key = this.key(isField); key !== undefined; key = this.key(false))
      target = { kind: 'index', target, key, isOptional: this.takes('?') };
    return target;
  }

  private key(mayBeBare: boolean): string | number | null | undefined {
    if (/^\.[A-Za-z_]/.test(this.token)) return this.advance().slice(1);
    if (this.takes('.')) {
      if (this.token.startsWith('"')) return this.string();
      if (this.token !== '[' && !mayBeBare) this.fail("a field's name");
    }
    if (!this.takes('[')) return undefined;
    if (this.takes(']')) return null;
    const key = /^-?\d+$/.test(this.token) ? Number(this.advance()) : this.string();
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

  private call(kind: 'test' | 'has' | 'startswith' | 'endswith'): Query {
    const { at } = this;
    const text = this.string();
    if (kind !== 'test' || !this.takes(';')) return { kind, text, at };
    this.expect('"i"');
    return { kind, text: `(?i)${text}`, at };
  }

  private term(): Query {
    const { token } = this;
    if (token === '(') return this.bracketed(() => this.pipe());
    if (token.startsWith('"')) return { kind: 'literal', value: this.string() };
    if (/^-?\.?\d/.test(token)) return { kind: 'literal', value: Number(this.advance()) };
    const word = WORDS.get(token);
    if (word && this.advance()) return word;
    if (this.takes('select')) return { kind: 'select', condition: this.bracketed(() => this.pipe()) };
    for (const kind of ['test', 'has', 'startswith', 'endswith'] as const)
      if (this.takes(kind)) return this.bracketed(() => this.call(kind));
    if (!/^\w/.test(token)) return this.fail('a value');
    const isCall = this.text[this.at + token.length] === '(' || /\|\s*$/.test(this.text.slice(0, this.at));
    throw new QueryError(
      isCall
        ? 'the functions are test, startswith, endswith, has, length, type, not and select'
        : `write "${token}" or .${token}`,
      this.at,
    );
  }
}

/** Throws a `QueryError`. */
export function parseQuery(text: string): Query {
  return new Parser(text).whole();
}
