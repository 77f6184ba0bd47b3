// Chooses a dialect from the first bytes of a stream. It is a function of those bytes alone, so the
// way they arrived cannot matter.
import { plural } from '../units.ts';
import { withoutColourCodes } from './ansi.ts';
import { binaryKind, sniffByteLayout } from './byte-layout.ts';
import { detectJson } from './detect-json.ts';
import { detectTable } from './detect-table.ts';
import type { Dialect, FormatChoice, Opening } from './dialect.ts';
import { embeddedJson } from './embedded-json.ts';
import { bomLength, decode, guessEncoding } from './encoding.ts';
import { isLogfmt } from './logfmt.ts';

/** The verdict is final once this many bytes have been seen, not counting what `detectionSize` passes over. */
export const DETECTION_SIZE = 65536;
const MAX_DETECTION_SIZE = 1048576;
/** Comments do not count. */
const MAX_LINES = 300;
/** So many lines tell whether a text carries JSON, and so many of them have to. */
const EMBEDDED = { lines: 60, share: 0.3 };
/** A file that was truncated under its writer has these where its old records were. */
const NUL_RUN = /\0{8,}/g;

const MARKUP = /^\s*(?:<!--.*?-->\s*)*<(?:!doctype html|html|head|body|h1|title|\?xml)\b/is;

type Verdict = Pick<Dialect, 'format' | 'why'> &
  Partial<Pick<Dialect, 'json' | 'csv' | 'embedded' | 'lineEnd'>>;

/** How many bytes settle the verdict. Leading NULs, comments and a long header leave no room for evidence. */
export function detectionSize(head: Uint8Array): number {
  let at = 0;
  while (at < head.length && head[at] === 0) at++;
  const afterLine = (from: number): number => head.indexOf(10, from) + 1 || head.length;
  while (head[at] === 35) at = afterLine(at);
  const isJson = head[at] === 91 || head[at] === 123;
  const header = isJson ? 0 : afterLine(at) - at;
  const isLong = header > DETECTION_SIZE / 4;
  return Math.min(MAX_DETECTION_SIZE, at + DETECTION_SIZE + (isLong ? 3 * header : 0));
}

function openingOf(text: string, lineEnd: string, isWhole: boolean): Opening {
  const all = text.split(lineEnd);
  const isEnded = all.at(-1) === '';
  if (isEnded) all.pop();
  let counted = 0;
  const count = all.findIndex((line) => !line.startsWith('#') && ++counted > MAX_LINES);
  const lines = (count < 0 ? all : all.slice(0, count)).map((line) =>
    line.endsWith('\r') ? line.slice(0, -1) : line,
  );
  return { lines, lineEnd, isCut: count < 0 && !isEnded && !isWhole, hasMore: count >= 0 || !isWhole };
}

function detectLogfmt({ lines }: Opening): Verdict | null {
  const unindented = lines.filter((line) => /^\S/.test(line));
  const matches = unindented.map(
    (line) => line.includes('=') && !/^<\D/.test(line) && isLogfmt(line.slice(0, 1000)),
  );
  const pairs = matches.filter(Boolean).length;
  const judged = pairs >= 3 ? unindented.length - matches.indexOf(true) : unindented.length;
  if (pairs === 0 || pairs * 2 < judged || pairs * 10 < lines.length - unindented.length) return null;
  return { format: 'logfmt', why: `key=value pairs on ${pairs} of ${plural(unindented.length, 'line')}` };
}

function detectEmbedded({ lines, isCut }: Opening): Verdict | null {
  const judged = lines.filter((line) => /^\S/.test(line)).slice(-EMBEDDED.lines);
  const carrying = judged.filter(
    (line, index) => embeddedJson(line, isCut && index === judged.length - 1)?.rest.trim() === '',
  ).length;
  if (carrying === 0 || carrying < judged.length * EMBEDDED.share) return null;
  return { format: 'text', embedded: 'json', why: `JSON in ${carrying} of ${plural(judged.length, 'line')}` };
}

function asJson(opening: Opening, { forced }: FormatChoice): Verdict | null {
  const json = forced === 'csv' ? null : detectJson(opening, forced === 'json');
  return json && { format: 'json', why: forced ? '--json' : json.why, json: json.shape };
}

function asTable(opening: Opening, choice: FormatChoice): Verdict | null {
  const csv = detectTable(opening, choice);
  return csv && { format: 'csv', why: choice.forced ? '--csv' : csv.why, csv: csv.shape };
}

function judge(text: string, lineEnd: string, isWhole: boolean, choice: FormatChoice): Verdict {
  if (choice.forced === 'text') return { format: 'text', why: '--no-detect' };
  const opening = openingOf(text, lineEnd, isWhole);
  const json = asJson(opening, choice);
  if (json) return json;
  const plain = text.includes('\x1b') ? openingOf(withoutColourCodes(text), lineEnd, isWhole) : opening;
  const table = asTable(plain, choice);
  // Only a header makes a table of lines that also carry JSON or pairs, and a line with JSON in it is none.
  const header = table?.csv?.names && plain.lines[table.csv.headerLine - 1];
  if (table && (choice.forced || (header && !embeddedJson(header)))) return table;
  return (
    detectEmbedded(opening) ??
    detectLogfmt(plain) ??
    table ?? { format: 'text', why: 'no JSON, CSV or logfmt structure' }
  );
}

/** A spreadsheet that ends its rows in CR still breaks the lines inside a quoted cell with LF. */
function endsLinesInCr(text: string): boolean {
  if (!text.includes('\r') || text.indexOf('\n') === text.indexOf('\r') + 1) return false;
  const unquoted = text.replace(/(?<=^|[,;|\t\r])"(?:[^"\r]|"")*(?:"|$)/g, '');
  return unquoted.includes('\r') && !unquoted.includes('\n');
}

function judgeText(text: string, isWhole: boolean, choice: FormatChoice): Verdict {
  const lineEnd = choice.nul ? '\0' : endsLinesInCr(text) ? '\r' : '\n';
  // One last LF, as an editor adds it, does not make a single line of such rows. It does of a progress bar.
  const trimmed = text.replace(/\n$/, '');
  const rows = lineEnd === '\n' && endsLinesInCr(trimmed) ? judge(trimmed, '\r', isWhole, choice) : null;
  return rows?.csv && rows.csv.columns > 1
    ? { ...rows, lineEnd: '\r' }
    : { ...judge(text, lineEnd, isWhole, choice), lineEnd };
}

/** `hasEnded` says that no bytes follow `head`. */
export function detect(head: Uint8Array, hasEnded: boolean, choice: FormatChoice): Dialect {
  const size = detectionSize(head);
  const bytes = head.subarray(0, size);
  const isWhole = hasEnded && head.length < size;
  const layout = sniffByteLayout(bytes, choice.nul);
  const plain = { bom: 0, lineEnd: '\n', json: null, csv: null } as const;
  const known = choice.encoding ?? (layout.startsWith('utf-16') ? layout : null);
  const { encoding, encodingIs } = known
    ? { encoding: known, encodingIs: 'known' as const }
    : guessEncoding(bytes, !isWhole);
  const bom = bomLength(bytes, encoding);
  const decoded = decode(bytes.subarray(bom), encoding);
  const text = choice.nul ? decoded : decoded.replace(NUL_RUN, '');
  if (layout !== 'binary' || choice.forced || choice.encoding) {
    const dialect = { ...plain, encoding, encodingIs, bom, ...judgeText(text, isWhole, choice) };
    const kind = binaryKind(bytes);
    const foreign = kind ? `${kind} data` : MARKUP.test(text.slice(0, 1000)) && 'an HTML or XML page';
    const { csv } = dialect;
    return csv && foreign
      ? { ...dialect, csv: { ...csv, foreign, names: null, headerLine: 0, dataLine: 1 } }
      : dialect;
  }
  const json = text === decoded || binaryKind(bytes) ? null : asJson(openingOf(text, '\n', isWhole), choice);
  if (json) return { ...plain, encoding, encodingIs, ...json };
  const why = `${binaryKind(bytes) ?? 'unprintable'} data`;
  return {
    ...plain,
    lineEnd: choice.nul ? '\0' : '\n',
    format: 'binary',
    why,
    encoding: 'utf-8',
    encodingIs: 'known',
  };
}
