// Finds what looks like a secret in a record. Every expression here takes time in step with its text.
import { splitCells } from '../../shared/formats/csv-cells.ts';
import type { CsvShape, Dialect } from '../../shared/formats/dialect.ts';
import type { Ranges } from '../../shared/formats/highlight.ts';
import { eachJsonToken, stringValue } from '../../shared/formats/json-tokens.ts';

const NAME =
  'pass(?:word|wd|phrase|code)|(?<![a-z])(?:pass|pwd|auth)(?![a-z])|secret|token|authori[sz]ation|credential|cookie|(?:api|access|private|account|signing)[-_ .]?key';
export const SECRET_NAME = new RegExp(NAME, 'i');

const QUOTED = String.raw`\\+"(.*?)(?:\\+"|$)|"((?:[^"\\]|\\.?)*)|'([^']*)`;
const AFTER_NAME = String.raw`[\w.-]{0,40}[\\"'\]]{0,8}[ \t]{0,20}(?:=>|[:=])[ \t]{0,20}`;

/** Each masks its group that matched, or the whole match if it has none. */
const SHAPES = [
  // A header's value has spaces in it.
  /(?:authori[sz]ation|cookie)[ \t]{0,20}:[ \t]{0,20}([^\s"'\\][^"\\\r\n]*)/dgi,
  new RegExp(
    String.raw`(?:${NAME})${AFTER_NAME}(?:${QUOTED}|(?![{[])((?:(?:bearer|basic) )?(?:[^\s"&,]|,(?!"))+))`,
    'dgi',
  ),
  new RegExp(String.raw`--[\w-]{0,20}?(?:${NAME})[\w-]{0,20} (?!-)(?:${QUOTED}|([^\s"]+))`, 'dgi'),
  new RegExp(String.raw`<[\w:]{0,40}?(?:${NAME})\w{0,40}>([^<]+)`, 'dgi'),
  // In YAML and the like, a bare value runs to the end of the line.
  new RegExp(String.raw`^[ \t-]{0,40}[\w.-]{0,40}?(?:${NAME})[\w.-]{0,40}: +([^\s"'{[].*)`, 'dgi'),
  new RegExp(
    String.raw`"(?:name|key)": ?"[\w.-]{0,40}?(?:${NAME})[\w.-]{0,40}",\s{0,40}"value": ?(?:${QUOTED})`,
    'dgi',
  ),
  /\s(?:-u|--user) ["']?[^\s:]{1,64}:([^\s"']+)|\bmysql\w{0,5} [^\n]{0,200}?(?<=\s)-p(\S+)/dg,
  /\bbearer +([\w.~+/=-]+)/dgi,
  /:\\?\/\\?\/([^\s/"?#]{1,512})@/dg,
  /(?<![\w-])eyJ[\w-]{4,}\.[\w.-]*/dg,
  /\b(?:AKIA|ASIA)[A-Z\d]{16}|\bAIza[\w-]{30,}|\bya29\.[\w.-]{20,}|(?<=[?&](?:sig|X-Amz-Signature)=)[\w%+/=]+/dg,
  /\b(?:gh[pousr]_|github_pat_|glpat-|npm_|xox[a-z]-|sk-|[sr]k_(?:live|test)_|SG\.|dop_v1_)[\w.-]{10,}/dg,
  /-----BEGIN [A-Z\d ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----(.+?)(?:-----END|$)/dgs,
];

/** A key block in a stream of lines is many records, and a sample may have any of them alone. */
const KEY_LINE = /(?<![A-Za-z\d+/])[A-Za-z\d+/]{60,76}={0,2}(?=["\s]{0,4}$)/;
const KEY_BEGIN = /-----BEGIN [A-Z\d ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----["\s]*$/;
const LAST_KEY_LINE = /(?<![A-Za-z\d+/])[A-Za-z\d+/]{1,76}={0,2}(?=["\s]{0,4}$)/;

/** A prompt, or a YAML key with a block after it: the value is on the next line. */
const KEY_WITHOUT_VALUE = new RegExp(String.raw`(?:${NAME})${AFTER_NAME}(?:[|>][+-]?)?\s{0,20}$`, 'i');

export function shapeRanges(text: string): Ranges {
  return SHAPES.flatMap((shape) =>
    Array.from(text.matchAll(shape), ({ indices }): Ranges[number] => indices?.findLast(Boolean) ?? [0, 0]),
  );
}

function keyLineIn(text: string): RegExpExecArray | null {
  const found = KEY_LINE.exec(text);
  // Hashes in hex are not keys.
  return found && /[g-z]/i.test(found[0]) ? found : null;
}

function keyLineRanges(text: string, previous: string): Ranges {
  const found = KEY_BEGIN.test(previous) || keyLineIn(previous) ? LAST_KEY_LINE.exec(text) : keyLineIn(text);
  return found ? [[found.index, found.index + found[0].length]] : [];
}

function nextLineRanges(text: string, previous: string): Ranges {
  return KEY_WITHOUT_VALUE.test(previous) ? [[text.length - text.trimStart().length, text.length]] : [];
}

/** Every value under a secret key, however deep. */
function jsonRanges(text: string): Ranges {
  const ranges: Ranges = [];
  let depth = 0;
  let secretDepth: number | null = null;
  eachJsonToken(text, (kind, token, start) => {
    if (kind === 'mark') {
      if (token === '{' || token === '[') depth++;
      else if (token !== ':' && depth === secretDepth) secretDepth = null;
      if (token === '}' || token === ']') depth--;
    } else if (secretDepth === null) {
      if (kind === 'key' && SECRET_NAME.test(stringValue(token))) secretDepth = depth;
    } else if (kind !== 'space') {
      const isQuoted = token.startsWith('"');
      ranges.push([start + Number(isQuoted), start + token.length - Number(isQuoted && token.endsWith('"'))]);
    }
  });
  return ranges;
}

/** In a row with the wrong count of cells, a secret may be in any cell that it could have slid to. */
function csvRanges(text: string, csv: CsvShape): Ranges {
  const secret = csv.names?.flatMap((name, column) => (SECRET_NAME.test(name) ? column : [])) ?? [];
  if (secret.length === 0) return [];
  const cells = splitCells(text, csv);
  const slide = cells.length - csv.columns;
  let start = 0;
  return cells.flatMap((cell, column): Ranges => {
    const range: Ranges[number] = [start, start + cell.length];
    start += cell.length + 1;
    return secret.some((own) => column >= own + Math.min(0, slide) && column <= own + Math.max(0, slide))
      ? [range]
      : [];
  });
}

/** In no order, and they may overlap. `previous` is the text of the record kept before this one. */
export function secretRanges(text: string, previous: string, dialect: Dialect | null): Ranges {
  const byColumn = dialect?.csv ? csvRanges(text, dialect.csv) : [];
  const byKey =
    text.includes('"') && (SECRET_NAME.test(text) || text.includes('\\u')) ? jsonRanges(text) : [];
  const byPrevious = [...keyLineRanges(text, previous), ...nextLineRanges(text, previous)];
  return [...byColumn, ...byKey, ...shapeRanges(text), ...byPrevious];
}
