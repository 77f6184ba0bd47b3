// Telling a query from a pattern at a prompt, and writing either so that it is taken for what it is.
import type { Path } from '../formats/fields.ts';

/** For a pattern or a query. */
export const MAX_PATTERN = 200;

const STRING = /"(?:[^"\\]|\\.)*"/g;
const ASKS = /[=!]=|[<>]|\b(?:test|has|startswith|endswith|select|contains|IN|any|all)\s*\(/;
const STARTS_WITH_FIELD = /^[\s(]*(?:\.(?:[A-Za-z_]|\s*\[(?:"|-?\d*\])|")|select\()/;
const HAS_OPERATOR = /[=!<>]=|\s(?:[<>|]|=~?|in|and|or)\s|\s[<>]|\|\s*\w+\(|^\s*select\(/;

export function withoutStrings(query: string): string {
  return query.replace(STRING, '""');
}

/** Whether text that parses as a query is to be taken as one. */
export function asksSomething(text: string): boolean {
  const outside = withoutStrings(text);
  return ASKS.test(outside) && /\.(?!\d)|\(|length|type|tonumber|tostring|ascii_/.test(outside);
}

/** Whether text that does not parse is a query with a mistake in it, and not a pattern such as `.b>.*`. */
export function isMeantAsQuery(text: string): boolean {
  return STARTS_WITH_FIELD.test(text) && HAS_OPERATOR.test(text);
}

export function asQuery(query: string): string {
  return asksSomething(query) ? query : `select(${query})`;
}

/** The text that a bare constant stands for: a number, a string, or a word that means nothing in a query. */
export function constantIn(query: string): string | undefined {
  const bare = query.trim();
  if (/^"[^"\\]+"$/.test(bare)) return bare.slice(1, -1);
  const isWord = /^-?[\p{L}\p{N}_][\p{L}\p{N}_@:/.-]*$/u.test(bare);
  return isWord && !/^(?:true|not|type|length|any|all|tonumber|tostring)$/.test(bare) ? bare : undefined;
}

/** What an option that takes a query would be at the prompt. */
export function asFilter(query: string): string {
  const text = constantIn(query)?.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&');
  return text === undefined ? asQuery(query) : asPattern(text);
}

/** An empty group, or a backslash before the `!`, changes nothing of what a pattern matches. */
export function asPattern(pattern: string): string {
  if (asksSomething(pattern) || isMeantAsQuery(pattern)) return `(?:)${pattern}`;
  return pattern.replace(/^!/, '\\!');
}

export function pathText(path: Path): string {
  const steps = path.map((key) => {
    if (key === null) return '[]';
    return /^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
  });
  return steps[0]?.startsWith('.') ? steps.join('') : `.${steps.join('')}`;
}
