// Looks for the bytes that cannot be seen, in what is left of a stream.
import { type Dialect, unitSize } from '../../../shared/formats/dialect.ts';
import type { UnseenBytes } from '../../../shared/status.ts';
import type { StreamWindow } from '../../pipe/stream-window.ts';
import { countOf, stretchesOf } from './record-at-line.ts';

const LF = 10;
const NEEDLES = { nul: '\0', colour: '\x1b[', crlf: '\r\n' };
/** Text with a few NULs in it is taken for binary, but has far fewer of them than binary data. */
const MOST_NULS = 0.05;

export function unseenBytesIn(window: StreamWindow, dialect: Dialect): UnseenBytes {
  if (unitSize(dialect) > 1) return { utf16: 1 };
  const stretches = stretchesOf(window, LF);
  const head = stretches[0]?.bytes.subarray(0, 65536) ?? Buffer.alloc(0);
  const isText =
    dialect.format !== 'binary' || (/NUL/.test(dialect.why) && countOf(head, 0) < head.length * MOST_NULS);
  if (!isText || dialect.lineEnd !== '\n') return {};
  const found: UnseenBytes = dialect.bom > 0 ? { bom: 1 } : {};
  for (const [kind, needle] of Object.entries(NEEDLES) as [keyof typeof NEEDLES, string][]) {
    const { bytes, line = 0 } = stretches.find((stretch) => stretch.bytes.includes(needle)) ?? {};
    if (bytes) found[kind] = line + countOf(bytes.subarray(0, bytes.indexOf(needle)), LF);
  }
  const { lines, openLength } = window.counts();
  return window.hasInputEnded && openLength > 0 ? { ...found, noFinalNewline: lines } : found;
}
