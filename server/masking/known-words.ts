// What one stage's records say of their words, for the stages after it, where names and headers may be gone.
import type { Ranges } from '../../shared/formats/highlight.ts';
import type { Table } from './columns.ts';

/** Of each kind. They are kept as hashes. */
const MAX_WORDS = 50_000;
const WORD = /[^\s"',;|:=[\]{}()]+/g;
/** Outside a table's column, a shorter word of a secret is too likely to be an ordinary one. */
const LEAST_SECRET = 6;
/** A column is harmless once so many of its cells were, ten times as many as were secret. */
const PROOF = { cells: 5, factor: 10 };

/** Of 53 bits: with fewer, a secret would now and then pass for a harmless word. */
function hashOf(word: string): number {
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < word.length; at++) {
    low = Math.imul(low ^ word.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ word.charCodeAt(at), 0x85ebca6b);
    high ^= high >>> 13;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

export class KnownWords {
  /** Set once one of the stage's fields or columns has had a secret. */
  hasSecretField = false;
  /** Its table, if that has a secret column. */
  table: Table | null = null;
  /** Of its columns, where it has a header that can be trusted to be one. */
  names = new Set<string>();
  readonly secret = new Set<number>();
  readonly harmless = new Set<number>();
  hasSecretNumber = false;

  /** `ranges` are in order and apart. With `restIsHarmless`, the other words are learned too. */
  learn(text: string, ranges: Ranges, restIsHarmless: boolean): void {
    let next = 0;
    for (const { 0: word, index } of restIsHarmless || ranges.length > 0 ? text.matchAll(WORD) : []) {
      while ((ranges[next]?.[1] ?? text.length) <= index) next++;
      const isSecret = (ranges[next]?.[0] ?? text.length) < index + word.length;
      const words = isSecret ? this.secret : this.harmless;
      this.hasSecretNumber ||= isSecret && /^\d+$/.test(word);
      if (words.size < MAX_WORDS && (isSecret ? this.table || word.length >= LEAST_SECRET : restIsHarmless))
        words.add(hashOf(word));
    }
  }
}

/** The words that were a secret in an earlier stage. */
export function secretWords(text: string, earlier: KnownWords[]): Ranges {
  if (earlier.every(({ secret }) => secret.size === 0)) return [];
  return [...text.matchAll(WORD)].flatMap(
    ({ 0: word, index }): Ranges =>
      earlier.some(({ secret }) => secret.has(hashOf(word))) ? [[index, index + word.length]] : [],
  );
}

/**
 * Records that have lost their header or their keys. Their columns may have been cut, moved or changed, and the earlier
 * stage only sampled. So a word is hidden unless it, or its column, is known to be harmless.
 */
export class HeaderlessRows {
  private readonly columns = new Map<number, { harmless: number; secret: number }>();

  ranges(text: string, delimiter: string | null, earlier: KnownWords[]): Ranges {
    const hasSecretNumber = earlier.some((words) => words.hasSecretNumber);
    const cells = delimiter !== null && text.includes(delimiter) ? text.split(delimiter) : text.split(/\s/);
    let start = 0;
    return cells.flatMap((cell, column) => {
      const offset = start;
      start += cell.length + 1;
      const words = [...cell.matchAll(WORD)];
      const unknown = words.filter(([word]) => !earlier.some(({ harmless }) => harmless.has(hashOf(word))));
      // Rows of another length may have their columns elsewhere.
      const key = cells.length * 1024 + column;
      const seen = this.columns.get(key) ?? { harmless: 0, secret: 0 };
      if (this.columns.size < 1024) this.columns.set(key, seen);
      if (secretWords(cell, earlier).length > 0) seen.secret++;
      else if (words.length > 0 && unknown.length === 0) seen.harmless++;
      if (seen.harmless >= Math.max(PROOF.cells, seen.secret * PROOF.factor)) return [];
      // What `wc` and `uniq -c` add.
      const hidden = unknown.filter(([word]) => hasSecretNumber || !/^\d{1,9}$/.test(word));
      return hidden.map(({ 0: word, index }): Ranges[number] => [
        offset + index,
        offset + index + word.length,
      ]);
    });
  }
}
