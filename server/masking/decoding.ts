// Takes one layer of encoding off a text, and keeps the way back to each character's place.
import type { Ranges } from '../../shared/formats/highlight.ts';

/** Also as syslog, a shell or a language's `repr` spell them. */
export const COLOUR_CODE = /(?:\x1b|\\x1[bB]|[\\#]033|\\e|\^\[)(?:\[[\d;:?]{0,60}[A-Za-z]|\(B)/g;
const URL_OR_HTML = /%([\da-f]{2})|&(quot|apos|amp|lt|gt);|&#(x?[\da-f]{2,3});/gi;
const ESCAPES = {
  '"': /\\(?:u([\da-f]{4})|(["'\\/nrt]))|"(")/gi,
  "'": /\\(?:u([\da-f]{4})|(["'\\/nrt]))|'(')/gi,
};
const ENTITIES: Record<string, string> = { quot: '"', apos: "'", amp: '&', lt: '<', gt: '>' };
const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
/** Stands for a space that was encoded, and so ends no value. */
const ENCODED_SPACE = '\u00a0';

export interface Decoded {
  text: string;
  /** From places in the decoded text to places in the original. */
  back(ranges: Ranges): Ranges;
}

/** Null if there was nothing to decode. */
function decode(original: string, code: RegExp, meaning: (match: RegExpExecArray) => string): Decoded | null {
  if (original.search(code) < 0) return null;
  const [starts, ends] = [new Int32Array(original.length), new Int32Array(original.length)];
  let text = '';
  let done = 0;
  const copyUpTo = (end: number): void => {
    for (let at = done, to = text.length; at < end; at++, to++) [starts[to], ends[to]] = [at, at + 1];
    text += original.slice(done, end);
  };
  for (const match of original.matchAll(code)) {
    copyUpTo(match.index);
    done = match.index + match[0].length;
    [starts[text.length], ends[text.length]] = [match.index, done];
    text += meaning(match);
  }
  copyUpTo(original.length);
  const place = ([start, end]: Ranges[number]): Ranges[number] => [
    starts[start] ?? 0,
    ends[end - 1] ?? original.length,
  ];
  return { text, back: (ranges) => ranges.filter(([start, end]) => end > start).map(place) };
}

export function withoutColours(text: string): Decoded | null {
  return decode(text, COLOUR_CODE, () => '');
}

/** The inside of a string, where a quote is escaped by a backslash or by another. */
export function unescaped(inside: string, quote: '"' | "'", hasBackslashes: boolean = true): Decoded | null {
  if (!hasBackslashes) return decode(inside, /""/g, () => '"');
  return decode(inside, ESCAPES[quote], ([, code, letter = '', doubled]) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : (doubled ?? CONTROLS[letter] ?? letter),
  );
}

export function withoutUrlCodes(text: string): Decoded | null {
  return decode(text, URL_OR_HTML, ([, hex, name, number = '']) => {
    if (name) return ENTITIES[name.toLowerCase()] ?? '';
    const code = hex ? Number.parseInt(hex, 16) : Number(number.replace(/^x/i, '0x'));
    return code === 32 ? ENCODED_SPACE : String.fromCharCode(code);
  });
}
