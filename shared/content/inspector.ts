// One record in full: by its structure, as its text, or as its bytes.
import { joinSpans, pad, type Span, spansWidth, visible, wrap } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import { hasColourCodes } from '../formats/ansi.ts';
import { columnName, splitCells } from '../formats/csv-cells.ts';
import type { Dialect } from '../formats/dialect.ts';
import { embeddedJson } from '../formats/embedded-json.ts';
import { HEX_ROW, hexOffset, hexRow } from '../formats/hex.ts';
import { eachJsonToken } from '../formats/json-tokens.ts';
import { pairsOf, pairValue } from '../formats/logfmt.ts';
import { DOT } from '../panes/fitting.ts';
import type { Sample } from '../status.ts';
import { formatBytes, formatCount } from '../units.ts';
import type { OverlayContent } from './overlay.ts';
import { cutNote, type Listing, markedSpans, unusualNote } from './record-rows.ts';

export const INSPECTOR_WIDTH = 100;
const MAX_NAME_WIDTH = 28;
const FULL_HEX_WIDTH = 76;

type Tab = 'indented' | 'fields' | 'text' | 'hex';

/** A large record takes longer to lay out than a frame lasts. */
const laidOut = new WeakMap<Sample, { key: string; lines: Span[][] }>();

/** Hands out the spans a number of characters at a time. */
function dispenser(spans: Span[]): (length: number) => Span[] {
  let index = 0;
  let used = 0;
  return (length) => {
    const taken: Span[] = [];
    for (let left = length, span = spans[index]; left > 0 && span; span = spans[index]) {
      const part = span[0].slice(used, used + left);
      taken.push([part, span[1]]);
      left -= part.length;
      used += part.length;
      if (used === span[0].length) [index, used] = [index + 1, 0];
    }
    return taken;
  };
}

function indentedJson(text: string, spans: Span[], width: number): Span[][] {
  const take = dispenser(spans);
  const lines: Span[][] = [[]];
  let depth = 0;
  let previous = '';
  eachJsonToken(text, (kind, token) => {
    const taken = take(token.length);
    if (kind === 'space' && '[]{}:,'.includes(previous)) return;
    const [closes, wasOpened] = [token === '}' || token === ']', previous === '{' || previous === '['];
    if (closes) depth = Math.max(0, depth - 1);
    if (closes !== wasOpened || previous === ',')
      lines.push([[' '.repeat(Math.min(depth * 2, width >> 1)), '']]);
    if (kind === 'space') return void lines.at(-1)?.push(...(/[\r\n]/.test(token) ? [] : taken));
    lines.at(-1)?.push(...taken, [token === ':' ? ' ' : '', '']);
    if (token === '{' || token === '[') depth++;
    previous = token;
  });
  lines.at(-1)?.push(...take(1));
  return lines.flatMap((line) => wrap(visible(line), width));
}

function namedValues(pairs: [name: Span, value: Span[]][], width: number): Span[][] {
  const widest = pairs.reduce((most, [name]) => Math.max(most, spansWidth(visible([name]))), 0);
  const nameWidth = Math.min(widest, MAX_NAME_WIDTH, width >> 1);
  return pairs.flatMap(([name, value]) =>
    wrap(visible(value), width - nameWidth - 2).map((line, row): Span[] => [
      ...pad(row === 0 ? visible([name]) : [], nameWidth),
      ['  ', ''],
      ...line,
    ]),
  );
}

function fieldLines(text: string, spans: Span[], { csv }: Dialect, width: number): Span[][] {
  if (!csv)
    return namedValues(
      pairsOf(text).map((pair) => [[pair.key, STYLE.key], [[pairValue(pair), STYLE.string]]]),
      width,
    );
  const take = dispenser(spans);
  const cells = splitCells(text, csv);
  const pairs = Array.from({ length: Math.max(cells.length, csv.columns) }, (_, column): [Span, Span[]] => {
    const cell = cells[column];
    const value: Span[] = cell === undefined ? [['(missing)', STYLE.bad]] : take(cell.length);
    take(1);
    return [column < csv.columns ? [columnName(csv, column), STYLE.strong] : ['(extra)', STYLE.bad], value];
  });
  return namedValues(pairs, width);
}

function hexLines({ raw, offset }: Sample, width: number): Span[][] {
  const perRow = width < FULL_HEX_WIDTH ? HEX_ROW / 2 : HEX_ROW;
  return Array.from({ length: Math.ceil(raw.length / perRow) }, (_, row) => [
    [`${hexOffset(offset + row * perRow)}  `, STYLE.faint],
    ...hexRow(raw.slice(row * perRow, (row + 1) * perRow), perRow),
  ]);
}

function tabsFor({ text, isPreamble, size, fault }: Sample, { format, embedded }: Dialect): Tab[] {
  if (format === 'binary') return ['hex'];
  if (embedded && embeddedJson(text)) return ['indented', 'text', 'hex'];
  const isPlain =
    format === 'text' ||
    // An excerpt from the middle of a record has no structure to show.
    (size === null && fault !== null) ||
    isPreamble ||
    hasColourCodes(text) ||
    (format === 'logfmt' && !text.includes('='));
  return isPlain ? ['text', 'hex'] : [format === 'json' ? 'indented' : 'fields', 'text', 'hex'];
}

function linesOf(
  sample: Sample,
  dialect: Dialect,
  listing: Listing,
  tab: Tab | undefined,
  width: number,
): Span[][] {
  if (tab === 'hex') return hexLines(sample, width);
  const { text } = sample;
  const carried = tab === 'indented' && dialect.embedded ? embeddedJson(text) : null;
  if (carried) {
    const { prefix, json, rest } = carried;
    const spans = markedSpans(
      { ...sample, text: json },
      { ...dialect, format: 'json', embedded: undefined },
      json.length,
      listing.matchesIn,
    );
    const around = (part: string): Span[][] =>
      part.trim() === '' ? [] : wrap(visible([[part, STYLE.faint]]), width);
    return [...around(prefix), ...indentedJson(json, spans, width), ...around(rest)];
  }
  const spans = markedSpans(sample, dialect, text.length, listing.matchesIn);
  if (tab === 'indented') return indentedJson(text, spans, width);
  if (tab === 'fields') return fieldLines(text, spans, dialect, width);
  const take = dispenser(spans);
  const withoutEnd = ([part, style]: Span): Span => [part.replace('\n', ''), style];
  return text.split('\n').flatMap((line) => wrap(visible(take(line.length + 1).map(withoutEnd)), width));
}

function factsOf(sample: Sample, width: number): Span[][] {
  const { offset, size, fault, unusual } = sample;
  const cut = cutNote(sample);
  const place = joinSpans(
    [
      [[`offset ${formatCount(offset)}`, '']],
      size === null ? [] : [[formatBytes(size), '']],
      cut ? [[cut, STYLE.warning]] : [],
    ],
    DOT,
  );
  const reason: Span[][] = fault
    ? [
        [
          [`✗ ${fault.reason}`, STYLE.alarm],
          [
            fault.place
              ? `  line ${formatCount(fault.place.line)}, column ${formatCount(fault.place.column)}`
              : '',
            '',
          ],
        ],
      ]
    : unusual
      ? [visible([[`! ${unusualNote(unusual)}`, STYLE.warning]])]
      : [];
  return [place, ...reason, []].flatMap((line) => wrap(line, width));
}

export function inspectorContent(
  sample: Sample,
  dialect: Dialect,
  listing: Listing,
  { tab, filter }: { tab: number; filter: string },
  width: number,
): OverlayContent {
  const tabs = tabsFor(sample, dialect);
  const key = [tab, width, filter].join();
  const known = laidOut.get(sample);
  const lines =
    known?.key === key ? known.lines : linesOf(sample, dialect, listing, tabs[tab] ?? tabs.at(-1), width);
  laidOut.set(sample, { key, lines });
  const title = dialect.format === 'binary' ? 'bytes' : `line ${formatCount(sample.line)}`;
  return { title: [[title, STYLE.brand]], tabs, facts: factsOf(sample, width), lines };
}
