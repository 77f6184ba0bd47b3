// Option values. Each parser throws what it expected, and the caller names the option.
import type { Rate } from '../pipe/pump-messages.ts';

function expect(isValid: boolean, expected: string): void {
  if (!isValid) throw new Error(expected);
}

function sizeOf(text: string): number {
  const [, amount, prefix = ''] = /^\s*(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?)?b?\s*$/i.exec(text) ?? [];
  return Math.round(Number(amount) * 1024 ** (prefix === '' ? 0 : 1 + 'kmgt'.indexOf(prefix.toLowerCase())));
}

export function parseSize(text: string): number {
  expect(Number.isSafeInteger(sizeOf(text)), 'a size such as 512k, 8M or 1.5GiB');
  return sizeOf(text);
}

export function parseBuffer(text: string): number {
  expect(sizeOf(text) >= 1 && sizeOf(text) <= 2 ** 30, 'a size from 1 to 1G, such as 512k or 8M');
  return sizeOf(text);
}

export function parseRate(text: string): Rate {
  const [, lines, thousands] = /^\s*(\d+\.?\d*|\.\d+)\s*(k?)l\s*$/i.exec(text) ?? [];
  const perSecond = lines ? Number(lines) * (thousands ? 1000 : 1) : sizeOf(text.replace(/\/s$/, ''));
  expect(perSecond > 0, 'a rate above zero, such as 1M for bytes or 20l for lines');
  return { perSecond, unit: lines ? 'lines' : 'bytes' };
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
