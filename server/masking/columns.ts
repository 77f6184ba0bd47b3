// The secret columns of a table, be it CSV with a header or a table that detection has not taken for one.
import { cellPlaces, cellValue, splitCells, splitRow } from '../../shared/formats/csv-cells.ts';
import type { CsvShape, CsvSyntax } from '../../shared/formats/dialect.ts';
import type { Ranges } from '../../shared/formats/highlight.ts';
import { levelOf } from '../../shared/formats/levels.ts';
import { HINT, isValueName, secrecyOf } from './names.ts';
import { secretColumns } from './sql.ts';

export interface Table {
  names: string[];
  secret: number[];
  /** Null where spaces line the columns up, and `starts` has their places. */
  delimiter: string | null;
  starts: number[];
  /** It began with the stream, and so outlasts a line that is no row. */
  isWholeStream: boolean;
}

const DELIMITERS = ['\t', '|', '│', ',', ';'];
/** No screen has room for more columns that are lined up by spaces. */
const MAX_ALIGNED = 100;
const NAME = /^(?:[\p{L}_#%][\p{L}\d_.()/#-]{0,60}(?: [\p{L}\d()#]{1,20}){0,2})?$/u;
const COPY = /^COPY \S+ \((.*)\) FROM stdin/;
/** The lines of its frame. */
const RULE = /^[\s\-+=|:\u2500-\u257f]+$/;
const FOOTER = /^\s*$|^\(\d+ rows?\)|^\\\.$/;

const known = new WeakMap<CsvShape, Table | null>();

function syntaxOf(delimiter: string): CsvSyntax {
  return { delimiter, quotes: ',;'.includes(delimiter) ? 'double' : 'none', isSpaced: true };
}

function tableOf(names: string[], delimiter: string | null, isWholeStream: boolean): Table | null {
  const secret = secretColumns(names);
  return secret.length > 0 ? { names, secret, delimiter, starts: [], isWholeStream } : null;
}

export function csvTable(csv: CsvShape): Table | null {
  if (!known.has(csv)) known.set(csv, tableOf(csv.names ?? [], csv.delimiter, true));
  return known.get(csv) ?? null;
}

/** The table that a line is the header of, if it has a secret column. A line of a log or of prose is no header. */
export function headedBy(line: string, isEarly: boolean): Table | null {
  if (!HINT.test(line)) return null;
  const copied = COPY.exec(line)?.[1];
  if (copied) return tableOf(copied.split(', '), '\t', false);
  const delimiter = DELIMITERS.find((one) => line.includes(one));
  const isTight = line === line.toUpperCase() && !line.trim().includes('  ');
  const spaced = [...line.matchAll(isTight ? /\S+/g : /\S+(?: \S+)*/g)];
  const names = delimiter
    ? splitRow(line, syntaxOf(delimiter)).cells.map((cell) => cellValue(cell, syntaxOf(',')).trim())
    : spaced.map(([name]) => name);
  const isProse = delimiter
    ? line.includes(', ') && names.some((name) => name.includes(' '))
    : names.some((name) => /^[a-z]+ | [a-z]/.test(name));
  if (isProse || !names.every((name) => NAME.test(name)) || levelOf(names[0] ?? '')) return null;
  if (!delimiter && names.length > MAX_ALIGNED) return null;
  if (!delimiter && names.length === 1 && !isEarly && !/^ \w+ +$/.test(line)) return null;
  const isWholeStream = isEarly && delimiter !== undefined && !line.includes(` ${delimiter} `);
  const table = tableOf(names, delimiter ?? null, isWholeStream);
  return table && { ...table, starts: spaced.map(({ index }) => index) };
}

/** In a row with the wrong count of cells, a secret may be in any cell that it could have slid to. */
function secretCells(places: Ranges, { names, secret }: Table): Ranges {
  const slide = places.length - names.length;
  let next = 0;
  return places.filter((_, column) => {
    while ((secret[next] ?? column) + Math.max(0, slide) < column) next++;
    return next < secret.length && column >= (secret[next] as number) + Math.min(0, slide);
  });
}

function alignedCells(line: string, { secret, starts }: Table): Ranges {
  const columns = secret.map((column) => [column && starts[column], starts[column + 1] ?? line.length]);
  // With single spaces nothing lines up, and the words are the cells.
  const byPlace = new Set(line.trim().includes('  ') ? [] : secret);
  return [...line.matchAll(/\S+/g)].flatMap(({ 0: word, index }, place): Ranges => {
    const overlaps = columns.some(([start = 0, end = 0]) => index < end && index + word.length > start);
    return overlaps || byPlace.has(place) ? [[index, index + word.length]] : [];
  });
}

/** Null for a line that is no part of the table. */
export function rowRanges(line: string, table: Table, csv: CsvShape | null): Ranges | null {
  if (csv?.delimiter === table.delimiter) return secretCells(cellPlaces(splitCells(line, csv), csv), table);
  if (FOOTER.test(line)) return null;
  if (RULE.test(line)) return [];
  if (table.delimiter === null) return alignedCells(line, table);
  const syntax = syntaxOf(table.delimiter);
  const { cells } = splitRow(line, syntax);
  return cells.length > 1 || table.names.length === 1 ? secretCells(cellPlaces(cells, syntax), table) : null;
}

/** A row that is a name and its value, as in a table of settings or psql's expanded output. */
export function settingRanges(line: string, csv: CsvShape | null): Ranges {
  const delimiter =
    HINT.test(line) && (csv?.delimiter ?? DELIMITERS.slice(0, 3).find((one) => line.includes(one)));
  if (!delimiter) return [];
  const syntax = csv ?? syntaxOf(delimiter);
  const places = cellPlaces(splitRow(line, syntax).cells, syntax);
  const filled = places.filter(([start, end]) => end > start);
  const valueColumn = csv?.names?.findIndex(isValueName) ?? -1;
  const isSecret = ([start, end]: Ranges[number]): boolean =>
    NAME.test(line.slice(start, end)) && secrecyOf(line.slice(start, end)) === 'strong';
  if (valueColumn > 0 && places.slice(0, valueColumn).some(isSecret))
    return places.slice(valueColumn, valueColumn + 1);
  return filled.length === 2 && filled[0] && isSecret(filled[0]) ? filled.slice(1) : [];
}
