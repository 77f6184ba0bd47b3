// The levels of log records, by name and by number.
import { STYLE, type Style } from '../cells/style.ts';

const LEVELS: [RegExp, string, Style][] = [
  [/^(?:fatal|ftl|emerg(?:ency)?|alert)$/i, 'FATAL', STYLE.bad],
  [/^d?panic$/i, 'PANIC', STYLE.bad],
  [/^crit(?:ical)?$/i, 'CRIT', STYLE.bad],
  [/^(?:error|err|eror|severe)$/i, 'ERROR', STYLE.bad],
  [/^(?:warn(?:ing)?|wrn)$/i, 'WARN', STYLE.warning],
  [/^(?:info(?:rmation(?:al)?)?|inf)$/i, 'INFO', STYLE.good],
  [/^(?:notice|default)$/i, 'NOTE', STYLE.good],
  [/^(?:debug|dbg|dbug)$/i, 'DEBUG', STYLE.faint],
  [/^(?:trace|trc|verbose|vrb)$/i, 'TRACE', STYLE.faint],
];
const MOST_KEYS = 100;

/** A way of numbering levels. The same number means other things in each, so `keys` have to confirm it. */
interface Scheme {
  keys: RegExp;
  /** Each name's lowest number. One holds for `span` numbers. */
  levels: Record<string, number>;
  span: number;
}

/** Of a record's keys, in lower case, each after a space. The first that fits holds. */
const SCHEMES: Scheme[] = [
  // OpenTelemetry
  {
    keys: / (?:severity_?number|observed_?time\w*|time_?unix_?nano)\b|^(?=.* body\b)(?=.* (?:trace_?id|resource)\b)/,
    levels: { trace: 1, debug: 5, info: 9, warn: 13, error: 17, fatal: 21 },
    span: 4,
  },
  // Python's logging
  {
    keys: / (?:levelno|levelname|asctime|lineno|func_?name|pathname|exc_info)\b/,
    levels: { debug: 10, info: 20, warn: 30, error: 40, crit: 50 },
    span: 1,
  },
  // Google Cloud
  {
    keys: / (?:logname|insertid|textpayload|jsonpayload)\b/,
    levels: { debug: 100, info: 200, notice: 300, warn: 400, error: 500, crit: 600, alert: 700, emerg: 800 },
    span: 1,
  },
  // syslog, in journald's and GELF's records too
  {
    keys: / (?:facility|syslog_\w+|__realtime_timestamp|_systemd_unit|short_message)\b/,
    levels: { emerg: 0, alert: 1, crit: 2, error: 3, warn: 4, notice: 5, info: 6, debug: 7 },
    span: 1,
  },
  // pino and bunyan
  {
    keys: /^(?=.* level(?: |$))(?=.* msg(?: |$))(?=.* (?:time|pid|hostname|v)(?: |$))/,
    levels: { trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60 },
    span: 1,
  },
];

function schemeOf(keys: string[]): Scheme | undefined {
  const all = ` ${keys.slice(0, MOST_KEYS).join(' ').toLowerCase()}`;
  return SCHEMES.find((scheme) => scheme.keys.test(all));
}

/** A number is only a level where the record's `keys` show whose it is. */
export function levelOf(text: string, keys: string[] = []): { name: string; style: Style } | undefined {
  const { levels = {}, span = 0 } = (/^\d{1,3}$/.test(text) && schemeOf(keys)) || {};
  const [numbered] =
    Object.entries(levels).find(([, from]) => Number(text) >= from && Number(text) < from + span) ?? [];
  const word = numbered ?? text.replace(/[-+]?\d$/, '');
  const [, name, style] = LEVELS.find(([pattern]) => pattern.test(word)) ?? [];
  return name && style ? { name, style } : undefined;
}

/** The number that a stream with these keys has for a level's name. */
export function levelNumber(word: string, keys: string[]): number | undefined {
  const wanted = levelOf(word)?.name;
  return Object.entries(schemeOf(keys)?.levels ?? {}).find(([name]) => levelOf(name)?.name === wanted)?.[1];
}
