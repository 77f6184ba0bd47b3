// JSON as tokens of its own characters. It takes broken and cut text too, and never rewrites a thing.

export type JsonTokenKind = 'key' | 'string' | 'number' | 'word' | 'mark' | 'space' | 'junk';

const TOKEN = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|-?\d[\d.eE+-]*|[[\]{}:,]|\s+|[^\s"[\]{}:,]+/y;
const COLON_NEXT = /\s*:/y;

function kindOf(token: string, text: string, end: number): JsonTokenKind {
  const first = token.charAt(0);
  if (first === '"') {
    COLON_NEXT.lastIndex = end;
    return text[end] === ':' || COLON_NEXT.test(text) ? 'key' : 'string';
  }
  if ('[]{}:,'.includes(first)) return 'mark';
  if ((first >= '0' && first <= '9') || (first === '-' && /^-\d/.test(token))) return 'number';
  if (token === 'true' || token === 'false' || token === 'null') return 'word';
  return /\s/.test(first) ? 'space' : 'junk';
}

/** A visitor that returns true has seen enough. */
export function eachJsonToken(
  text: string,
  visit: (kind: JsonTokenKind, token: string, start: number) => unknown,
): void {
  for (let start = 0; start < text.length; ) {
    TOKEN.lastIndex = start;
    const end = TOKEN.test(text) ? TOKEN.lastIndex : text.length;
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
