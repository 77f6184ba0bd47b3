// What stands between a private key's BEGIN and END, in one record or many. A line alone is found by its look.
import type { Ranges } from '../../shared/formats/highlight.ts';

/** Inside a block: what stands before each of its lines in a record, such as `"log":"`. */
export type KeyBlock = { lead: string; lines: number } | null;

const BEGIN = /-----BEGIN [A-Z\d ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----/g;
const END = '-----END';
const BODY = /(?:\\{1,8}[nr]|\s)*((?:[^"'\\]|\\{1,8}[nru/])*)/dy;
const LEAD = /["']?[\w@.]{1,40}\\?["']?[:=] ?\\?["']?$/;
/** With the escapes that JSON writers give `/`, `+` and `=`, and without the letter of a `\n`. */
const BASE64 = /(?<!\\)(?:[A-Za-z\d+/]|\\\/|\\u002[bB]){2,}(?:=|\\u003[dD]){0,2}/g;
/** An RSA key of 16,384 bits has about as many. */
const MAX_LINES = 200;

function blockLine(text: string, lead: string): Ranges {
  const [line = ''] = text.split(END, 1);
  const from = lead === '' ? 0 : line.indexOf(lead) + lead.length;
  const runs = [...line.matchAll(BASE64)].filter(({ index }) => index >= from);
  const run = lead === '' ? runs.at(-1) : line.includes(lead) ? runs[0] : undefined;
  const end = run ? run.index + run[0].length : 0;
  return run && (line === text || /^(?:\\+n)?$/.test(line.slice(end))) ? [[run.index, end]] : [];
}

export function keyRanges(text: string, before: KeyBlock): { ranges: Ranges; block: KeyBlock } {
  const ranges = before ? blockLine(text, before.lead) : [];
  let block =
    before && before.lines < MAX_LINES && !text.includes(END) ? { ...before, lines: before.lines + 1 } : null;
  for (let begin = BEGIN.exec(text); begin; begin = BEGIN.exec(text)) {
    const end = text.indexOf(END, BEGIN.lastIndex);
    const lead = LEAD.exec(text.slice(Math.max(0, begin.index - 50), begin.index))?.[0] ?? '';
    BODY.lastIndex = BEGIN.lastIndex;
    ranges.push(end >= 0 ? [BEGIN.lastIndex, end] : (BODY.exec(text)?.indices?.[1] ?? [0, 0]));
    [block, BEGIN.lastIndex] = end >= 0 ? [null, end] : [{ lead, lines: 0 }, text.length];
  }
  return { ranges, block };
}
