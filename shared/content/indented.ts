// JSON and named values, laid out for the inspector. A string shows its lines, and the JSON that it holds.
import { dispenser, pad, type Span, spansWidth, visible, wrapAtWords } from '../cells/spans.ts';
import { STYLE, type Style } from '../cells/style.ts';
import { jsonSpans, mark, type Ranges } from '../formats/highlight.ts';
import { jsonPrefix } from '../formats/json-prefix.ts';
import { eachJsonToken, stringValue } from '../formats/json-tokens.ts';

const MAX_NAME_WIDTH = 28;
/** JSON in a string in JSON in a string, and so on. */
const MAX_NESTING = 3;
const IN_STRING: Span = ['  JSON in a string', STYLE.faint];

export interface Layout {
  width: number;
  matchesIn(text: string): Ranges;
  /** How many strings may still be opened, one in another. 0 shows every character as it was sent. */
  nesting: number;
}

export function layoutFor(width: number, matchesIn: Layout['matchesIn'], isWellFormed: boolean): Layout {
  return { width, matchesIn, nesting: isWellFormed ? MAX_NESTING : 0 };
}

function holdsJson(text: string): boolean {
  const prefix = /^\s*[[{]\s*[^\s\]}]/.test(text) && jsonPrefix(text, 0);
  return prefix && prefix.state === 'whole' && text.slice(prefix.end).trim() === '';
}

/** Not yet wrapped. */
export function textLines(text: string, style: Style, layout: Layout): Span[][] {
  const marked = (spans: Span[], part: string): Span[] => mark(spans, layout.matchesIn(part), STYLE.match);
  if (layout.nesting === 0 || !holdsJson(text))
    return text.split(/\r?\n/).map((line) => marked([[line, style]], line));
  const lines = jsonLines(text.trim(), marked(jsonSpans(text.trim()), text.trim()), {
    ...layout,
    nesting: layout.nesting - 1,
  });
  lines[0]?.push(IN_STRING);
  return lines;
}

function openedString(token: string, layout: Layout): Span[][] | null {
  const text = layout.nesting > 0 && /\\[n"]|^"\[/.test(token) ? stringValue(token) : '';
  if (holdsJson(text)) return textLines(text, STYLE.string, layout);
  if (!text.includes('\n')) return null;
  return textLines(`"${text}"`, STYLE.string, layout).map((line, row) =>
    row === 0 ? line : [['  ', ''], ...line],
  );
}

/** `spans` are the text in colour. Not yet wrapped. */
export function jsonLines(text: string, spans: Span[], layout: Layout): Span[][] {
  const take = dispenser(spans);
  const lines: Span[][] = [[]];
  let depth = 0;
  let previous = '';
  const indent = (): Span => [' '.repeat(Math.min(depth * 2, layout.width >> 1)), ''];
  eachJsonToken(text, (kind, token) => {
    const taken = take(token.length);
    if (kind === 'space' && '[]{}:,'.includes(previous)) return;
    const [closes, wasOpened] = [token === '}' || token === ']', previous === '{' || previous === '['];
    if (closes) depth = Math.max(0, depth - 1);
    if (closes !== wasOpened || previous === ',') lines.push([indent()]);
    if (kind === 'space') return void lines.at(-1)?.push(...(/[\r\n]/.test(token) ? [] : taken));
    const [first = [], ...rest] = (kind === 'string' && openedString(token, layout)) || [taken];
    lines.at(-1)?.push(...first, [token === ':' ? ' ' : '', '']);
    for (const line of rest) lines.push([indent(), ...line]);
    if (token === '{' || token === '[') depth++;
    previous = token;
  });
  lines.at(-1)?.push(...take(1));
  return lines;
}

export function wrapped(lines: Span[][], width: number): Span[][] {
  return lines.flatMap((line) => wrapAtWords(visible(line), width));
}

export function namedValues(pairs: [name: Span, lines: Span[][]][], width: number): Span[][] {
  const widest = pairs.reduce((most, [name]) => Math.max(most, spansWidth(visible([name]))), 0);
  const nameWidth = Math.min(widest, MAX_NAME_WIDTH, width >> 1);
  return pairs.flatMap(([name, lines]) =>
    wrapped(lines, width - nameWidth - 2).map((line, row): Span[] => [
      ...pad(row === 0 ? visible([name]) : [], nameWidth),
      ['  ', ''],
      ...line,
    ]),
  );
}
