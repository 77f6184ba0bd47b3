// Reading a number as it was written. The kernel has the same rules, in assembly/numbers.ts.

/**
 * A column's decimal mark. Under `point` and `comma` the other one only groups thousands. A column that has shown
 * neither tries both, in the order that its name gives. `plain` has no groups, as in logfmt.
 */
export type Decimal = 'plain' | 'point' | 'comma' | 'point-first' | 'comma-first';

/** A whole number that a double would round is a bigint. */
export type Numeric = number | bigint;

const MAX_GROUPED = 64;
const PLAIN = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const LONG = /^[-+]?\d{16,300}$/;
const GROUPS = {
  point: /^[1-9]\d{0,2}(?:[,' \u00a0\u202f]\d{3}(?!\d))+/,
  comma: /^[1-9]\d{0,2}(?:[.' \u00a0\u202f]\d{3}(?!\d))+/,
};

/** `text` is plain: digits, a point and an exponent. */
export function exactNumber(text: string): Numeric {
  const number = Number(text);
  return Number.isSafeInteger(number) || !LONG.test(text) ? number : BigInt(text);
}

export function plainNumber(text: string): Numeric | undefined {
  return PLAIN.test(text) ? exactNumber(text) : undefined;
}

/** Accountants write a minus as brackets, and typesetters as U+2212. */
function writtenNumber(text: string, mark: 'point' | 'comma'): Numeric | undefined {
  const [, minus, bracketed, digits = ''] = /^(?:([-−])|\+)?(?:\((.*)\)|(.*))$/s.exec(text) ?? [];
  if (text.length > MAX_GROUPED || (bracketed !== undefined && text[0] !== '(')) return undefined;
  const bare = (bracketed ?? digits).replace(GROUPS[mark], (whole) => whole.replace(/\D/g, ''));
  if (/^[-+]/.test(bare) || (mark === 'comma' && bare.includes('.'))) return undefined;
  const sign = minus || bracketed !== undefined ? '-' : '';
  return plainNumber(sign + (mark === 'comma' ? bare.replace(',', '.') : bare));
}

/** `text` is trimmed. */
export function numberOf(text: string, decimal: Decimal): Numeric | undefined {
  const isComma = decimal.startsWith('comma');
  const plain = isComma && text.includes('.') ? undefined : plainNumber(text);
  if (plain !== undefined || decimal === 'plain' || !/[\d.,)]$/.test(text)) return plain;
  const first = writtenNumber(text, isComma ? 'comma' : 'point');
  return first ?? (decimal.endsWith('first') ? writtenNumber(text, isComma ? 'point' : 'comma') : undefined);
}
