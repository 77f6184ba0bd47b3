// After a secret, a command's output is hidden but for what is known to be harmless. Only samples of its input are
// known, so a column is judged: it must have a harmless field's words, none of the secrets, and that field's shapes.
import type { Dialect } from '../../shared/formats/dialect.ts';
import type { Ranges } from '../../shared/formats/highlight.ts';
import { placeOf, type Word, wordsOf } from '../../shared/formats/words.ts';
import type { Sample } from '../../shared/status.ts';
import type { CommandWords } from './command-words.ts';
import { FIELD_BITS, type KnownWords, shapeOf } from './known-words.ts';

const MAX_COLUMNS = 2000;
/** More numbers in one record are more likely a secret's bytes. */
const MOST_COUNTS = 3;
/** So many of a column's words must be one field's, and this share must have its shapes. */
const PROOF = { words: 3, shapes: 0.9 };
const NUMBER = /^-?\d+(?:\.\d+)?$/;

/** A key that most records have is no one record's secret. */
export function isUsualKey(count: number, records: number): boolean {
  return count >= Math.max(5, records / 2);
}

class Tally {
  words = 0;
  /** Known secrets, and those of them that were never harmless. */
  secrets = 0;
  sureSecrets = 0;
  /** By a field's bit: how many of its words the column has had, and how many of its shapes. */
  readonly hits = new Uint32Array(FIELD_BITS);
  readonly fits = new Uint32Array(FIELD_BITS);
  /** The bits of the fields that it comes from, or null if it has secrets. */
  verdict: number | null = 0;
}

export class Origins {
  /** Grows when a verdict changes. */
  version = 0;
  private records = 0;
  private countedUpTo = -1;
  /** By a field, or by a key with a quote in front. */
  private readonly tallies = new Map<string, Tally>();

  constructor(
    readonly input: KnownWords,
    private readonly command: CommandWords,
    readonly dialect: Dialect | null,
  ) {}

  /** False if there was no time for all. */
  count(samples: readonly Sample[], isLate: () => boolean): boolean {
    for (const { text, offset } of samples) {
      if (offset <= this.countedUpTo) continue;
      if (isLate()) return false;
      [this.countedUpTo, this.records] = [offset, this.records + 1];
      for (const word of wordsOf(text, this.dialect)) this.tally(word);
    }
    for (const [column, tally] of this.tallies) {
      const verdict = column.startsWith('"') ? 0 : this.judge(column, tally);
      if (verdict !== tally.verdict) [tally.verdict, this.version] = [verdict, this.version + 1];
    }
    return true;
  }

  isHarmless(field: string): boolean {
    return Boolean(this.tallies.get(field)?.verdict);
  }

  /** `key` is in lower case. */
  showsKey(key: string): boolean {
    const { keys, secret } = this.input;
    const isUsual = isUsualKey(this.tallies.get(`"${key}`)?.words ?? 0, this.records);
    return keys.has(key) || (!secret.has(key) && (isUsual || this.isKnown(key)));
  }

  hidden(text: string): Ranges {
    const words = wordsOf(text, this.dialect);
    const numbers = words.filter((word) => NUMBER.test(word.text));
    const counts =
      numbers.length <= MOST_COUNTS && this.command.counts(this.input.secretShapes) ? numbers : [];
    return words.filter((word) => !counts.includes(word) && !this.shows(word)).map(placeOf);
  }

  /** A number or a letter or two may be any secret's part, so finding it in the input shows nothing. */
  private isKnown(word: string): boolean {
    const { input, command } = this;
    const isHarmless = word.length > 2 && input.harmless.has(word);
    return !NUMBER.test(word) && (isHarmless || command.words.has(word) || input.keys.has(word));
  }

  private shows({ text, field }: Word): boolean {
    const { secret, harmless, harmlessShapes } = this.input;
    const word = text.toLowerCase();
    if (field === null || /^(?:true|false|null)$/.test(text)) return field !== null || this.showsKey(word);
    const { verdict = 0 } = this.tallies.get(field) ?? {};
    if (verdict === null || (secret.has(word) && !harmless.has(word))) return false;
    return this.isKnown(word) || ((harmlessShapes.get(shapeOf(text)) ?? 0) & verdict) !== 0;
  }

  private tally({ text, field }: Word): void {
    const { input, tallies, records } = this;
    const word = text.toLowerCase();
    const tally = tallies.get(field ?? `"${word}`) ?? new Tally();
    if (tallies.size < MAX_COLUMNS) tallies.set(field ?? `"${word}`, tally);
    const [hits = 0, fits = 0] = [input.harmless.get(word), input.harmlessShapes.get(shapeOf(text))];
    tally.words++;
    if (input.secret.has(word)) tally.secrets++;
    if (input.secret.has(word) && hits === 0) tally.sureSecrets++;
    // Bytes in decimal look just like ids. So numbers need a command that picks their field, one to a record.
    const isTelling = (name: string): boolean =>
      name === field ||
      (word.length > 2 && !NUMBER.test(word)) ||
      (tally.words <= records && this.command.picks(name));
    for (const [bit, name] of input.fields.entries()) {
      tally.hits[bit] = (tally.hits[bit] ?? 0) + Number(hits & (1 << bit) && isTelling(name));
      tally.fits[bit] = (tally.fits[bit] ?? 0) + ((fits >> bit) & 1);
    }
  }

  private judge(column: string, { words, secrets, sureSecrets, hits, fits }: Tally): number | null {
    const most = Math.max(...hits);
    // Under the same name, an id that was never sampled may by chance equal a PIN that was.
    if (sureSecrets > (this.input.fields.includes(column) ? most / 20 : 0) || secrets * 2 > most) return null;
    const isProven = (count: number, bit: number): boolean =>
      count >= Math.min(PROOF.words, words) && (fits[bit] ?? 0) >= words * PROOF.shapes;
    return hits.reduce((bits, count, bit) => (isProven(count, bit) ? bits | (1 << bit) : bits), 0);
  }
}
