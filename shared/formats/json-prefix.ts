// How far a text is valid JSON. Detection needs that of values that are cut off or broken.

const TOKEN = /[ \t\r\n]*(?:("(?:[^"\\\n]|\\.)*")|(-?\d[\d.eE+-]*|true|false|null)|([[\]{}:,]))/y;
/** What is left of a token that the end of the text has cut. */
const CUT_TOKEN = /\s*(?:"[^\n]*|[-a-z]{1,4})?$/y;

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
  let at = start;
  const noteList = (depth: number): void => {
    const length = at - (open[depth - 1]?.start ?? at);
    const isOutermost =
      depth > 1 && depth < 4 && open.findIndex(({ closer }) => closer === ']') === depth - 1;
    if (isOutermost && length > (list?.length ?? 0)) list = { depth, start: at - length, length };
  };
  for (;;) {
    TOKEN.lastIndex = at;
    const [, string, scalar, mark] = TOKEN.exec(text) ?? [];
    const closer = open.at(-1)?.closer;
    const wantsKey: boolean = expects === 'key' || (expects === 'first' && closer === '}');
    const wantsValue: boolean = !wantsKey && (expects === 'value' || expects === 'first');
    if (string && wantsKey) expects = ':';
    else if (mark === ':' && expects === ':') expects = 'value';
    else if (mark === ',' && expects === ',') expects = closer === '}' ? 'key' : 'value';
    else if ((string || scalar) && wantsValue) expects = ',';
    else if ((mark === '{' || mark === '[') && wantsValue) {
      open.push({ closer: mark === '{' ? '}' : ']', start: TOKEN.lastIndex - 1 });
      expects = 'first';
    } else if (mark && mark === closer && (expects === ',' || expects === 'first')) {
      noteList(open.length);
      open.pop();
      expects = ',';
    } else {
      CUT_TOKEN.lastIndex = at;
      const isOpen = !string && !scalar && !mark && CUT_TOKEN.test(text);
      for (const depth of [2, 3]) noteList(depth);
      return { state: isOpen ? 'open' : 'broken', end: isOpen ? text.length : at, list };
    }
    at = TOKEN.lastIndex;
    if (open.length === 0) return { state: 'whole', end: at, list };
  }
}
