// The time, level and message of a log record, under the names that the common loggers give them.
import type { Style } from '../cells/style.ts';
import { levelOf } from './levels.ts';
import type { Value } from './record-values.ts';

/** The surest name comes first. */
const NAMES = {
  time: [
    'time',
    'ts',
    'timestamp',
    '@timestamp',
    '@t',
    '__realtime_timestamp',
    'asctime',
    'datetime',
    'date',
    't',
    't.$date',
    'timeunixnano',
    'time_unix_nano',
    'observedtimestamp',
  ],
  level: [
    'levelname',
    'level_name',
    'level',
    'lvl',
    'severity',
    'log.level',
    'loglevel',
    'severitytext',
    'severity_text',
    '@l',
    '@level',
    'levelno',
    'severitynumber',
    'severity_number',
    'priority',
  ],
  message: [
    'msg',
    'message',
    '@m',
    '@message',
    '@mt',
    'renderedmessage',
    'messagetemplate',
    'textpayload',
    'jsonpayload.message',
    'jsonpayload.msg',
    'body.stringvalue',
    'short_message',
    'fields.message',
    'log',
    'event',
    'body',
  ],
};
/** Any stream of events has these, so they only make a log beside a level. */
const WEAK_MESSAGES = ['event', 'body'];
/** The same in every record, or of use only to the logger. */
const DULL = /^(?:pid|hostname|host|v|@version|stream|level_value|_.*|SYSLOG_FACILITY|ecs\.version)$/;
const CLOCK = /(?:^|[T\s:])(\d\d:\d\d:\d\d)(?:[.,](\d{1,3}))?(?![:])/;

export interface LogRecord {
  time?: Value;
  level?: { name: string; style: Style };
  message?: Value;
  rest: Value[];
}

/** Hours to milliseconds: as written, or in UTC for a count since 1970 in any unit. */
export function clockOf(time: string): string | undefined {
  const [, clock, fraction] = CLOCK.exec(time.slice(0, 64)) ?? [];
  if (clock) return fraction ? `${clock}.${fraction.padEnd(3, '0')}` : clock;
  const milliseconds = [1e3, 1, 1e-3, 1e-6]
    .map((unit) => Number(time) * unit)
    .find((count) => count > 3e11 && count < 1e13);
  const end = milliseconds !== undefined && Number.isInteger(Number(time)) && Number(time) < 1e10 ? 19 : 23;
  return milliseconds === undefined
    ? undefined
    : new Date(Math.floor(milliseconds + 0.01)).toISOString().slice(11, end);
}

export function logRecordOf(leaves: Value[]): LogRecord {
  const byName = new Map(leaves.map((value) => [value.name.toLowerCase(), value]));
  const find = (names: string[], fits: (value: Value) => unknown): Value | undefined =>
    names.map((name) => byName.get(name)).find((value) => value && fits(value));
  const time = find(NAMES.time, ({ text }) => clockOf(text));
  const keys = [...byName.keys()];
  // A name beats a number. Tickets have a priority too, so that is only a level as syslog's number.
  const isNamed = ({ text, type, name }: Value): boolean =>
    type === 'string' && /^\D.{0,14}$/.test(text) && name.toLowerCase() !== 'priority';
  const level =
    find(NAMES.level, (value) => isNamed(value) && levelOf(value.text)) ??
    find(NAMES.level, ({ text }) => /^\d/.test(text) && levelOf(text, keys)) ??
    find(NAMES.level, isNamed);
  // Serilog's compact form leaves out its usual level.
  const word = level?.text ?? (byName.has('@t') ? 'info' : undefined);
  const message = find(NAMES.message, ({ type }) => type === 'string');
  const rest = leaves.filter((value) => value !== time && value !== level && value !== message);
  return {
    time,
    level: word === undefined ? undefined : (levelOf(word, keys) ?? { name: word.toUpperCase(), style: '' }),
    message,
    rest: rest.sort((one, other) => Number(DULL.test(one.name)) - Number(DULL.test(other.name))),
  };
}

export function isLog({ time, level, message }: LogRecord): boolean {
  return Boolean(message && (level || (time && !WEAK_MESSAGES.includes(message.name))));
}
