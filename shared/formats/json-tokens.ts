// JSON as tokens of its own characters. It takes broken, cut and masked text too, and never rewrites a thing.

export type JsonTokenKind = 'key' | 'string' | 'number' | 'word' | 'mark' | 'space' | 'junk';

const [NEWLINE, QUOTE, COMMA, COLON, BACKSLASH] = [10, 34, 44, 58, 92];
/** A number may be masked in part. */
const UNQUOTED = /-?\d[\d.eE+•-]*|[[\]{}]|\s+|[^\s"[\]{}:,]+/y;
const COLON_NEXT = /\s*:/y;

/** A string that is not closed ends with its line. The commonest tokens are found without a pattern, for speed. */
export function endOfToken(text: string, start: number): number {
  const first = text.charCodeAt(start);
  if (first === COMMA || first === COLON) return start + 1;
  UNQUOTED.lastIndex = start;
  if (first !== QUOTE && UNQUOTED.test(text)) return UNQUOTED.lastIndex;
  for (let at = start + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE || code === NEWLINE) return code === QUOTE ? at + 1 : at;
    if (code === BACKSLASH && text.charCodeAt(at + 1) !== NEWLINE) at++;
  }
  return text.length;
}

function kindOf(token: string, text: string, end: number): JsonTokenKind {
  const first = token.charAt(0);
  if (first === '"') {
    COLON_NEXT.lastIndex = end;
    return text[end] === ':' || COLON_NEXT.test(text) ? 'key' : 'string';
  }
  if ('[]{}:,'.includes(first)) return 'mark';
  if (/^-?\d[^•]*$/.test(token)) return 'number';
  if (token === 'true' || token === 'false' || token === 'null') return 'word';
  return /\s/.test(first) ? 'space' : 'junk';
}

/** A visitor that returns true has seen enough. */
export function eachJsonToken(
  text: string,
  visit: (kind: JsonTokenKind, token: string, start: number) => unknown,
  from: number = 0,
): void {
  for (let start = from; start < text.length; ) {
    const end = endOfToken(text, start);
    const token = text.slice(start, end);
    if (visit(kindOf(token, text, end), token, start) === true) return;
    start = end;
  }
}

/** The text that a string token stands for, or its inside if it is broken. */
export function stringValue(token: string): string {
  try {
    return token.includes('\\') ? JSON.parse(token) : token.slice(1, -1);
  } catch {
    return token.slice(1, -1);
  }
}
