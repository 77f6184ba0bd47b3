// A private key may be one value or many records, and a sample may have any of its lines alone.
import type { Ranges } from '../../shared/formats/highlight.ts';

export interface KeyState {
  /** Inside a block: what stands before each of its lines in a record, such as `"log":"`. */
  block: { lead: string; lines: number } | null;
  /** `near` says that the last record had a key's line, or that any may have been left out since one did. */
  seen: 'never' | 'earlier' | 'near';
}

export const NO_KEY: KeyState = { block: null, seen: 'never' };

const BEGIN = /-----BEGIN [A-Z\d ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----/g;
const END = '-----END';
const BODY = /(?:\\{1,8}[nr]|\s)*((?:[^"'\\]|\\{1,8}[nru/])*)/dy;
const LEAD = /["']?[\w@.]{1,40}\\?["']?[:=] ?\\?["']?$/;
/** With the escapes that JSON writers give `/`, `+` and `=`, and without the letter of a `\n`. */
const BASE64 = /(?<!\\)(?:[A-Za-z\d+/]|\\\/|\\u002[bB]){2,}(?:=|\\u003[dD]){0,2}/g;
const LINE_LENGTH = { least: 60, most: 78 };
/** An RSA key of 16,384 bits has about as many. */
const MAX_LINES = 200;

function shareOf(kind: RegExp, run: string): number {
  return (run.match(kind)?.length ?? 0) / run.length;
}

/** Paths and hashes in hex have the same letters, but hardly any capitals. */
function looksRandom(run: string): boolean {
  return (
    shareOf(/[A-Z]/g, run) >= 0.15 && /[a-z]/.test(run) && /[g-z]/i.test(run) && shareOf(/\//g, run) < 0.15
  );
}

function isKeyLine(run: string): boolean {
  if (run.length < 16) return false;
  const length = run.replace(/\\u00..|\\\//g, '_').length;
  // How DER and OpenSSH keys start.
  if (/^(?:MI[GHI]|MHcCAQ|MC4CAQ|b3BlbnNzaC1r)/.test(run)) return looksRandom(run);
  return length >= LINE_LENGTH.least && length <= LINE_LENGTH.most && looksRandom(run);
}

/** The last line of a key, or one that was cut. */
function mayBeKeyPart(run: string, next: string): boolean {
  return (
    !/[\w:.-]/.test(next) &&
    ((run.length >= 8 && looksRandom(run)) ||
      (run.endsWith('=') && run.length % 4 === 0 && /[A-Z]/.test(run)))
  );
}

function blockLine(text: string, lead: string): Ranges {
  const [line = ''] = text.split(END, 1);
  const from = lead === '' ? 0 : line.indexOf(lead) + lead.length;
  const runs = [...line.matchAll(BASE64)].filter(({ index }) => index >= from);
  const run = lead === '' ? runs.at(-1) : line.includes(lead) ? runs[0] : undefined;
  const end = run ? run.index + run[0].length : 0;
  return run && (line === text || /^(?:\\+n)?$/.test(line.slice(end))) ? [[run.index, end]] : [];
}

export function keyRanges(
  text: string,
  { block: before, seen }: KeyState,
): { ranges: Ranges; state: KeyState } {
  const ranges = before ? blockLine(text, before.lead) : [];
  let block =
    before && before.lines < MAX_LINES && !text.includes(END) ? { ...before, lines: before.lines + 1 } : null;
  for (let begin = BEGIN.exec(text); begin; begin = BEGIN.exec(text)) {
    const end = text.indexOf(END, BEGIN.lastIndex);
    BODY.lastIndex = BEGIN.lastIndex;
    ranges.push(end >= 0 ? [BEGIN.lastIndex, end] : (BODY.exec(text)?.indices?.[1] ?? [0, 0]));
    block =
      end >= 0
        ? null
        : { lead: LEAD.exec(text.slice(Math.max(0, begin.index - 50), begin.index))?.[0] ?? '', lines: 0 };
    BEGIN.lastIndex = end >= 0 ? end : text.length;
  }
  const mayHaveKey = seen === 'near' || /[A-Za-z\d+/]{16}/.test(text);
  const runs = mayHaveKey ? [...text.replace(/\\[nr]/g, '  ').matchAll(BASE64)] : [];
  const hasKeyLine = runs.some(([run]) => isKeyLine(run));
  for (const { 0: run, index } of runs) {
    const end = index + run.length;
    if (isKeyLine(run) || ((hasKeyLine || seen === 'near') && mayBeKeyPart(run, text.charAt(end))))
      ranges.push([index, end]);
  }
  const next = hasKeyLine ? 'near' : seen !== 'never' || block ? 'earlier' : 'never';
  return { ranges, state: block || next !== 'never' ? { block, seen: next } : NO_KEY };
}

export function keyStateAfterGap({ seen }: KeyState): KeyState {
  return seen === 'never' ? NO_KEY : { block: null, seen: 'near' };
}
