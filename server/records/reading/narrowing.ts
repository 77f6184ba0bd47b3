// The walker reads one byte for each code unit. In some encodings it has to be given a copy, in which
// nothing beyond ASCII can pass for a quote, a backslash or a delimiter.

/** Has no meaning to JSON or CSV. */
const OTHER = 0x80;
/** A character's second byte is never below this. */
const LEAST_SECOND = 0x40;

/** Copies the code units between two places. `isFresh` says that they do not follow the last ones. */
export type Narrow = (raw: Buffer, narrow: Buffer, from: number, to: number, isFresh: boolean) => void;

function narrowUtf16(low: 0 | 1): Narrow {
  return (raw, narrow, from, to) => {
    for (let place = from; place < to; place++)
      narrow[place] = raw[place * 2 + 1 - low] === 0 ? (raw[place * 2 + low] as number) : OTHER;
  };
}

function narrowPairs(startsPair: (byte: number) => boolean): Narrow {
  let isSecond = false;
  return (raw, narrow, from, to, isFresh) => {
    isSecond &&= !isFresh;
    for (let place = from; place < to; place++) {
      const byte = raw[place] as number;
      narrow[place] = isSecond && byte >= LEAST_SECOND ? OTHER : byte;
      isSecond = !isSecond && startsPair(byte);
    }
  };
}

/** Null where the bytes can be read as they are. */
export function narrowingFor(encoding: string): Narrow | null {
  if (encoding.startsWith('utf-16')) return narrowUtf16(encoding === 'utf-16le' ? 0 : 1);
  if (encoding === 'shift_jis') return narrowPairs((byte) => byte > 0x80 && (byte < 0xa0 || byte >= 0xe0));
  return /^(gb|big5|euc-kr)/.test(encoding) ? narrowPairs((byte) => byte > 0x80) : null;
}
