// Option values. Each parser throws what it expected, and the caller names the option.
import { MAX_PATTERN } from '../../shared/filters/spelling.ts';
import { areFewColumns, MAX_COLUMNS } from '../../shared/frame/view.ts';
import type { Rate } from '../pipe/pump-messages.ts';

export interface Amount {
  amount: number;
  unit: Rate['unit'];
}

function expect(isValid: boolean, expected: string): void {
  if (!isValid) throw new Error(expected);
}

function sizeOf(text: string): number {
  const [, amount, prefix = ''] = /^\s*(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?)?b?\s*$/i.exec(text) ?? [];
  return Math.round(Number(amount) * 1024 ** (prefix === '' ? 0 : 1 + 'kmgt'.indexOf(prefix.toLowerCase())));
}

/** With `countsLines`, or an `l` at its end, it is lines, which count in thousands. */
function amountOf(text: string, countsLines: boolean): Amount {
  const [, number, prefix = '', mark] = /^\s*(\d+\.?\d*|\.\d+)\s*([kmg]?)(l?)\s*$/i.exec(text) ?? [];
  if (!mark && !countsLines) return { amount: sizeOf(text), unit: 'bytes' };
  return { amount: Number(number) * 1000 ** ' kmg'.indexOf(prefix.toLowerCase()), unit: 'lines' };
}

export function parseTotal(text: string, countsLines: boolean): Amount {
  const total = amountOf(text, countsLines);
  expect(
    total.amount <= Number.MAX_SAFE_INTEGER,
    countsLines ? 'a count of lines' : 'a size such as 512k, 8M or 1.5GiB, or 1000l for lines',
  );
  return total;
}

export function parseBuffer(text: string): number {
  expect(sizeOf(text) >= 1 && sizeOf(text) <= 2 ** 30, 'a size from 1 to 1G, such as 512k or 8M');
  return sizeOf(text);
}

export function parseRate(text: string, countsLines: boolean): Rate {
  const { amount, unit } = amountOf(text.replace(/\/s$/, ''), countsLines);
  expect(amount > 0, 'a rate above zero, such as 1M for bytes or 20l for lines');
  return { perSecond: amount, unit };
}

export function parseNames(text: string): string[] {
  const names = text.split(',').map((name) => name.trim().replace(/^\./, ''));
  expect(
    !names.includes('') && areFewColumns(names),
    `up to ${MAX_COLUMNS.names} names with commas between them`,
  );
  return names;
}

export function parseFilter(text: string): string {
  expect(text !== '' && text.length <= MAX_PATTERN, `from 1 to ${MAX_PATTERN} characters`);
  return text;
}

export function integerFrom(least: number, most: number): (text: string) => number {
  return (text) => {
    const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
    expect(/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most, `a whole number ${range}`);
    return Number(text);
  };
}

/** Node's timers overflow after 24 days. */
const MAX_SECONDS = 2_000_000;

export function secondsFrom(least: number): (text: string) => number {
  return (text) => {
    expect(
      /^(\d+\.?\d*|\.\d+)$/.test(text) && Number(text) >= least,
      `a number of seconds, ${least} or more`,
    );
    return Math.min(Number(text), MAX_SECONDS);
  };
}

export function parseEncoding(text: string): string {
  try {
    return new TextDecoder(text.replace(/^utf-?16-?([lb]e)?$/i, 'utf-16$1')).encoding;
  } catch {
    throw new Error('an encoding such as utf-8, utf-16le, windows-1252 or shift_jis');
  }
}

export function parseLabel(text: string): string {
  expect(/^[^\0-\x1f\x7f-\x9f]{1,64}$/.test(text), 'from 1 to 64 printable characters');
  return text;
}

export function parsePublicUrl(text: string): URL {
  expect(
    /^https?:\/\/[^?#@]+$/.test(text) && URL.canParse(text),
    'an http or https address such as https://example.com/spy/',
  );
  return new URL(text.endsWith('/') ? text : `${text}/`);
}

export function parseText(text: string): string {
  expect(text !== '', 'a value that is not empty');
  return text;
}

export function parseDelimiter(text: string): string {
  const code = /^\\x([\da-f]{2})$/i.exec(text)?.[1];
  const delimiter = code
    ? String.fromCharCode(Number.parseInt(code, 16))
    : /^(tab|\\t)$/.test(text)
      ? '\t'
      : text;
  expect(
    /^[\x01-\x7f]$/.test(delimiter) && !'"\r\n'.includes(delimiter),
    'one ASCII character but a quote, tab or \\xNN',
  );
  return delimiter;
}
