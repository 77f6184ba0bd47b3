// Log records as people read them: a short time, the level, the message, and then the rest.
import { joinSpans, pad, type Span, spansWidth, visible } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import type { Dialect } from '../formats/dialect.ts';
import { embeddedJson } from '../formats/embedded-json.ts';
import { TYPE_STYLES } from '../formats/highlight.ts';
import { clockOf, isLog, logRecordOf } from '../formats/log-record.ts';
import { leavesOf, type Value } from '../formats/record-values.ts';
import type { Sample } from '../status.ts';
import { type Listing, rowValuesOf, widen } from './listing.ts';

const LEVEL_WIDTH = 5;
/** Below this width the time has no milliseconds. */
const NARROW = 60;
const SECONDS_WIDTH = 8;
/** A message is padded, so that the rest lines up, unless it is longer than this share of the row. */
const MESSAGE_SHARE = 0.33;

/** Once a stream has looked like a log, it stays one. */
export function isLogStream({ opening, columns }: Listing, dialect: Dialect): boolean {
  if (dialect.csv || columns.isLog) return columns.isLog;
  const records = opening
    .map((sample) => leavesOf(rowValuesOf(sample, dialect)))
    .filter(({ length }) => length > 0);
  columns.isLog = records.filter((leaves) => isLog(logRecordOf(leaves))).length * 2 > records.length;
  return columns.isLog;
}

/** On one line, and no longer than could be seen. */
export function valueText({ text, type }: Value, most: number): string {
  const start = text.slice(0, most);
  return type === 'array' || type === 'object' ? start.replace(/[\r\n]\s*/g, '') : start;
}

function pairSpans(value: Value, most: number): Span[] {
  const text = valueText(value, most);
  const isQuoted = value.type === 'string' && /^$|\s/.test(text);
  return [
    [value.name, STYLE.key],
    ['=', STYLE.faint],
    [isQuoted ? `"${text}"` : text, TYPE_STYLES[value.type]],
  ];
}

/** Null for a record that is no log record. `cells` is how much of a line can be seen, scrolling included. */
export function logLines(
  samples: Sample[],
  dialect: Dialect,
  { columns }: Listing,
  width: number,
  cells: number,
): (Span[] | null)[] {
  const rows = samples.map((sample) => {
    const { time, level, message, rest } = logRecordOf(leavesOf(rowValuesOf(sample, dialect)));
    if (!time && !level && !message) return null;
    const prefix = (dialect.embedded && embeddedJson(sample.text, true)?.prefix.trim()) || '';
    const clock = clockOf(time?.text ?? prefix)?.slice(0, width < NARROW ? SECONDS_WIDTH : undefined) ?? '';
    const words = visible([
      [message?.text.slice(0, cells).trimEnd() ?? '', level?.style === STYLE.bad ? STYLE.strong : ''],
    ]);
    widen(columns, 'log time', clock.length);
    widen(columns, 'log level', level ? LEVEL_WIDTH : 0);
    if (spansWidth(words) <= width * MESSAGE_SHARE) widen(columns, 'log message', spansWidth(words));
    const name: Span = [level?.name ?? '', level?.style ?? ''];
    return { clock, name, words, rest, prefix };
  });
  const column = (name: string, spans: Span[]): Span[] => {
    const least = Math.min(
      widen(columns, name, 0),
      name === 'log message' ? Math.floor(width * MESSAGE_SHARE) : width,
    );
    return least + spansWidth(spans) === 0 ? [] : pad(spans, Math.max(least, spansWidth(spans)));
  };
  return rows.map((row) => {
    if (!row) return null;
    const pairs = row.rest.slice(0, cells >> 2).map((value) => pairSpans(value, cells));
    const parts = [
      column('log time', [[row.clock, STYLE.faint]]),
      column('log level', visible([row.name])),
      [...column('log message', row.words), [' ', '']] satisfies Span[],
      ...pairs,
      row.prefix === '' ? [] : ([[row.prefix, STYLE.faint]] satisfies Span[]),
    ];
    return visible(joinSpans(parts, [' ', '']));
  });
}
