// The levels of log records, by name and by number.
import { STYLE, type Style } from '../cells/style.ts';

const LEVELS: [RegExp, string, Style][] = [
  [/^(?:fatal|ftl|emerg(?:ency)?|alert)$/i, 'FATAL', STYLE.bad],
  [/^d?panic$/i, 'PANIC', STYLE.bad],
  [/^crit(?:ical)?$/i, 'CRIT', STYLE.bad],
  [/^(?:error|err|eror|severe)$/i, 'ERROR', STYLE.bad],
  [/^(?:warn(?:ing)?|wrn)$/i, 'WARN', STYLE.warning],
  [/^(?:info(?:rmation(?:al)?)?|inf)$/i, 'INFO', STYLE.good],
  [/^notice$/i, 'NOTE', STYLE.good],
  [/^(?:debug|dbg|dbug)$/i, 'DEBUG', STYLE.faint],
  [/^(?:trace|trc|verbose)$/i, 'TRACE', STYLE.faint],
];
const SYSLOG = ['emerg', 'alert', 'crit', 'error', 'warn', 'notice', 'info', 'debug'];
/** pino's and bunyan's, from 10 to 60. */
const TENS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];

export function levelOf(text: string): { name: string; style: Style } | undefined {
  const number = /^\d\d?$/.test(text) ? Number(text) : null;
  const word =
    number === null
      ? text.replace(/[-+]\d$/, '')
      : (SYSLOG[number] ?? TENS[Math.floor(number / 10) - 1] ?? '');
  const [, name, style] = LEVELS.find(([pattern]) => pattern.test(word)) ?? [];
  return name && style ? { name, style } : undefined;
}

/** On the scale that a stream's highest level is on. */
export function levelNumber(word: string, highest: number): number | undefined {
  const index = (highest < 10 ? SYSLOG : TENS).findIndex(
    (name) => !/\d/.test(word) && levelOf(name)?.name === levelOf(word)?.name,
  );
  return index < 0 ? undefined : highest < 10 ? index : (index + 1) * 10;
}
