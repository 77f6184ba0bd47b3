// How a stream is to be read.
import type { Decimal } from './numbers.ts';

export type Format = 'json' | 'csv' | 'logfmt' | 'text' | 'binary';

export type Quotes = 'double' | 'backslash' | 'none';

/** What the command line has fixed. */
export interface FormatChoice {
  forced: 'json' | 'csv' | 'text' | null;
  /** A WHATWG encoding name. */
  encoding: string | null;
  nul: boolean;
  delimiter: string | null;
  quotes: Quotes | null;
  header: boolean | null;
}

/** Text that stands where a record starts, `lead` characters before it. Finds a record after a gap. */
interface Landmark {
  text: string;
  lead: number;
}

export interface JsonShape {
  layout: 'lines' | 'values' | 'array';
  landmark: Landmark | null;
  /** Each value follows a record separator, as in RFC 7464. */
  hasSeparators?: boolean;
  /** The stream is one object around a long array, at this depth. Views list its elements. */
  inner?: { depth: number; landmark: Landmark };
}

export interface CsvSyntax {
  delimiter: string;
  quotes: Quotes;
  /** Spaces may stand around a quoted cell. */
  isSpaced: boolean;
}

export interface CsvShape extends CsvSyntax {
  /** A row that only fits in one of these is well formed too. */
  alternatives: CsvSyntax[];
  /** Lines that start with `#` can be comments. */
  hasComments: boolean;
  /** What `--csv` was given in place of a table, such as an HTML page. No line of that is a row. */
  foreign?: string;
  columns: number;
  /** Without a header: the tags that rows of this width start with, and where cells that name themselves may begin. */
  tags?: string[];
  optionalFrom?: number;
  /** Without a header: the first word of each line at its top that has no delimiter. */
  titles?: string[];
  /** By column. Those that are undecided have numbers like 1,250, and nothing that says what their mark means. */
  decimals?: Decimal[];
  undecided?: { column: number; mark: string }[];
  /** The header's cells, or null without one. */
  names: string[] | null;
  /** The header's line, or 0. */
  headerLine: number;
  /** The first line below the title and the header. */
  dataLine: number;
}

export interface Dialect {
  format: Format;
  /** Why this format was chosen. */
  why: string;
  encoding: string;
  /** `open` while all is ASCII; `weak` for a guess that `--encoding` may have to correct. */
  encodingIs: 'known' | 'open' | 'weak';
  /** How many bytes the byte-order mark takes. */
  bom: number;
  lineEnd: '\n' | '\r' | '\0';
  json: JsonShape | null;
  csv: CsvShape | null;
  /** Set for text whose lines carry JSON. */
  embedded?: 'json';
}

export function unitSize({ encoding }: Pick<Dialect, 'encoding'>): 1 | 2 {
  return encoding.startsWith('utf-16') ? 2 : 1;
}

export function canBeMalformed({ format }: Dialect): boolean {
  return format === 'json' || format === 'csv';
}

/** Whether every line is a record, so that any line end is a safe place to start reading. */
export function isLineFramed({ json, csv }: Dialect): boolean {
  return csv === null && (json === null || json.layout === 'lines');
}

/** For a reader that wants records, and not the elements that a view lists. */
export function withoutElements(dialect: Dialect): Dialect {
  return dialect.json?.inner ? { ...dialect, json: { ...dialect.json, inner: undefined } } : dialect;
}

export function formatLabel({ format, csv, embedded }: Dialect): string {
  if (embedded) return 'text+JSON';
  if (format === 'csv') return csv?.delimiter === '\t' ? 'TSV' : 'CSV';
  return format === 'json' ? 'JSON' : format;
}

/** The start of a stream as lines, without their ends. */
export interface Opening {
  lines: string[];
  lineEnd: string;
  /** Whether the last of the lines may still be growing. */
  isCut: boolean;
  /** Whether the stream goes on past them. */
  hasMore: boolean;
}

export function formatHasFields({ format, embedded }: Dialect): boolean {
  return embedded !== undefined || (format !== 'text' && format !== 'binary');
}

const DELIMITER_NAMES: Record<string, string> = {
  '\t': 'tab',
  ';': 'semicolon',
  '|': 'pipe',
  ',': 'comma',
  ' ': 'space',
};

export function delimiterName(delimiter: string): string {
  const code = `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return DELIMITER_NAMES[delimiter] ?? (delimiter < ' ' ? code : delimiter);
}

/** Those that detection tries. */
export const DELIMITERS = ['\t', ',', ';', '|', '\x01', '\x1f'];

/** As it would be typed in a shell. */
export function delimiterOption(delimiter: string): string {
  return `--delimiter ${delimiter === '\t' ? 'tab' : `'${delimiter < ' ' ? delimiterName(delimiter) : delimiter}'`}`;
}
