// How a stream is to be read.

export type Format = 'json' | 'csv' | 'logfmt' | 'text' | 'binary';

/** What the command line has fixed. */
export interface FormatChoice {
  forced: 'json' | 'csv' | 'text' | null;
  /** A WHATWG encoding name. */
  encoding: string | null;
  nul: boolean;
}

export interface JsonShape {
  layout: 'lines' | 'values' | 'array';
  /** Text that stands where a record starts, `lead` characters before it. Finds a record after a gap. */
  landmark: { text: string; lead: number } | null;
}

export interface CsvShape {
  delimiter: string;
  hasQuotes: boolean;
  columns: number;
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

export function formatLabel({ format, csv }: Dialect): string {
  if (format === 'csv') return csv?.delimiter === '\t' ? 'TSV' : 'CSV';
  return format === 'json' ? 'JSON' : format;
}

/** The start of a stream as lines, without their ends. */
export interface Opening {
  lines: string[];
  lineEnd: string;
  /** Whether the last of the lines may still be growing. */
  isCut: boolean;
}
