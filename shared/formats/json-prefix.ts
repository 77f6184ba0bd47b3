// How far a text is valid JSON. Detection needs that of values that are cut off or broken.
import { eachJsonToken, type JsonTokenKind } from './json-tokens.ts';
import { closingQuote } from './quotes.ts';

/** What is left of a token that the end of the text has cut. */
const CUT_TOKEN = /^"|^[-a-z]{1,4}$/;

export interface JsonPrefix {
  /** `open` is valid up to the end of the text. */
  state: 'whole' | 'open' | 'broken';
  end: number;
  /** The array that holds the most, among those within two objects: its depth, its place and its length. */
  list: { depth: number; start: number; length: number } | null;
}

export function jsonPrefix(text: string, start: number): JsonPrefix {
  const open: { closer: string; start: number }[] = [];
  let expects: 'value' | 'first' | 'key' | ':' | ',' = 'value';
  let list: JsonPrefix['list'] = null;
  let state = 'open' as JsonPrefix['state'];
  let at = start;
  const noteList = (depth: number): void => {
    const length = at - (open[depth - 1]?.start ?? at);
    const isOutermost =
      depth > 1 && depth < 4 && open.findIndex(({ closer }) => closer === ']') === depth - 1;
    if (isOutermost && length > (list?.length ?? 0)) list = { depth, start: at - length, length };
  };
  const take = (kind: JsonTokenKind, token: string, from: number): boolean => {
    if (kind === 'space') return false;
    const isString = token[0] === '"' && closingQuote(token, 1) > 0;
    const isScalar = isString || kind === 'number' || kind === 'word';
    const closer = open.at(-1)?.closer;
    const wantsKey = expects === 'key' || (expects === 'first' && closer === '}');
    const wantsValue = !wantsKey && (expects === 'value' || expects === 'first');
    if (isString && wantsKey) expects = ':';
    else if (token === ':' && expects === ':') expects = 'value';
    else if (token === ',' && expects === ',') expects = closer === '}' ? 'key' : 'value';
    else if (isScalar && wantsValue) expects = ',';
    else if ((token === '{' || token === '[') && wantsValue) {
      open.push({ closer: token === '{' ? '}' : ']', start: from });
      expects = 'first';
    } else if (token === closer && (expects === ',' || expects === 'first')) {
      noteList(open.length);
      open.pop();
      expects = ',';
    } else {
      if (isScalar || from + token.length < text.length || !CUT_TOKEN.test(token)) state = 'broken';
      return true;
    }
    at = from + token.length;
    if (open.length === 0) state = 'whole';
    return open.length === 0;
  };
  eachJsonToken(text, take, start);
  for (const depth of [2, 3]) if (depth <= open.length) noteList(depth);
  return { state, end: state === 'open' ? text.length : at, list };
}
