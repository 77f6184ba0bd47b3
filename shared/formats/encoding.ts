// Which encoding a text is in, and decoding it.
import { hasMagic } from './byte-layout.ts';
import type { Dialect } from './dialect.ts';

interface Decoder {
  decode(bytes?: Uint8Array, options?: { stream: boolean }): string;
}

// Node and browsers both have it, though the language's own library does not.
declare const TextDecoder: new (label: string, options?: { ignoreBOM: boolean }) => Decoder;

const decoders = new Map<string, Decoder>();

export function decode(bytes: Uint8Array, encoding: string): string {
  const decoder = decoders.get(encoding) ?? new TextDecoder(encoding, { ignoreBOM: true });
  decoders.set(encoding, decoder);
  if (encoding === 'utf-8') return decoder.decode(bytes);
  // Unless it streams, Node 20 reads windows-1252 as Latin-1, and loses € and the curly quotes.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

export function bomLength(head: Uint8Array, encoding: string): number {
  const mark = { 'utf-8': '\xef\xbb\xbf', 'utf-16le': '\xff\xfe', 'utf-16be': '\xfe\xff' }[encoding];
  return mark && hasMagic(head, 0, mark) ? mark.length : 0;
}

/** For text with one byte to a code unit. With `mayBeCut`, a half character at the end is no evidence. */
export function guessEncoding(
  bytes: Uint8Array,
  mayBeCut: boolean,
): Pick<Dialect, 'encoding' | 'encodingIs'> {
  const text = decode(bytes, 'utf-8');
  const beyondAscii = (mayBeCut ? text.replace(/\ufffd$/, '') : text).replace(/[\0-\x7f]+/g, '');
  if (beyondAscii === '') return { encoding: 'utf-8', encodingIs: 'open' };
  const valid = beyondAscii.replaceAll('\ufffd', '').length;
  const isUtf8 = valid * 2 >= beyondAscii.length || text.startsWith('\ufeff');
  return isUtf8
    ? { encoding: 'utf-8', encodingIs: 'known' }
    : { encoding: 'windows-1252', encodingIs: 'weak' };
}
