// Chooses a dialect from the first bytes of a stream. It is a function of those bytes alone, so the
// way they arrived cannot matter.
import { binaryKind, sniffByteLayout } from './byte-layout.ts';
import { detectCsv } from './detect-csv.ts';
import { detectJson } from './detect-json.ts';
import type { Dialect, FormatChoice, Opening } from './dialect.ts';
import { bomLength, decode, guessEncoding } from './encoding.ts';
import { isLogfmt } from './logfmt.ts';

/** The verdict is final once this many bytes have been seen. */
export const DETECTION_SIZE = 65536;
const MAX_LINES = 300;

type Verdict = Pick<Dialect, 'format' | 'why'> & Partial<Pick<Dialect, 'json' | 'csv'>>;

function openingOf(text: string, lineEnd: string, isWhole: boolean): Opening {
  const lines = text.split(lineEnd, MAX_LINES + 1);
  const isComplete = lines.length > MAX_LINES || lines.at(-1) === '';
  if (isComplete) lines.pop();
  return { lines: lines.map((line) => line.replace(/\r$/, '')), lineEnd, isCut: !isComplete && !isWhole };
}

function detectLogfmt({ lines }: Opening): Verdict | null {
  const unindented = lines.filter((line) => /^\S/.test(line));
  const first = unindented.findIndex(isLogfmt);
  const pairs = unindented.filter(isLogfmt).length;
  const judged = pairs >= 3 ? unindented.length - first : unindented.length;
  if (pairs === 0 || pairs * 2 < judged) return null;
  return { format: 'logfmt', why: `key=value pairs on ${pairs} of ${unindented.length} lines` };
}

function judge(opening: Opening, forced: FormatChoice['forced']): Verdict {
  if (forced === 'text') return { format: 'text', why: '--no-detect' };
  const json = forced === 'csv' ? null : detectJson(opening, forced === 'json');
  if (json) return { format: 'json', why: forced ? '--json' : json.why, json: json.shape };
  const logfmt = forced ? null : detectLogfmt(opening);
  if (logfmt) return logfmt;
  const csv = detectCsv(opening, forced === 'csv');
  if (csv) return { format: 'csv', why: forced ? '--csv' : csv.why, csv: csv.shape };
  return { format: 'text', why: 'no JSON, CSV or logfmt structure' };
}

/** A spreadsheet that ends its rows in CR still breaks the lines inside a quoted cell with LF. */
function endsLinesInCr(text: string): boolean {
  const unquoted = text.replace(/(?<=^|[,;|\t\r])"(?:[^"\r]|"")*(?:"|$)/g, '');
  return unquoted.includes('\r') && !unquoted.includes('\n');
}

/** `hasEnded` says that no bytes follow `head`. */
export function detect(head: Uint8Array, hasEnded: boolean, choice: FormatChoice): Dialect {
  const bytes = head.subarray(0, DETECTION_SIZE);
  const isWhole = hasEnded && head.length < DETECTION_SIZE;
  const layout = sniffByteLayout(bytes, choice.nul);
  const plain = { bom: 0, lineEnd: choice.nul ? '\0' : '\n', json: null, csv: null } as const;
  if (layout === 'binary' && !choice.forced && !choice.encoding) {
    const why = `${binaryKind(bytes) ?? 'unprintable'} data`;
    return { ...plain, format: 'binary', why, encoding: 'utf-8', encodingIs: 'known' };
  }
  const known = choice.encoding ?? (layout.startsWith('utf-16') ? layout : null);
  const { encoding, encodingIs } = known
    ? { encoding: known, encodingIs: 'known' as const }
    : guessEncoding(bytes, !isWhole);
  const bom = bomLength(bytes, encoding);
  const text = decode(bytes.subarray(bom), encoding);
  const lineEnd = !choice.nul && endsLinesInCr(text) ? '\r' : plain.lineEnd;
  return {
    ...plain,
    encoding,
    encodingIs,
    bom,
    lineEnd,
    ...judge(openingOf(text, lineEnd, isWhole), choice.forced),
  };
}
