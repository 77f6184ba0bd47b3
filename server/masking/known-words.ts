// What a stream's records have shown of their words, for the commands after it, where names and headers may be gone.
import type { CsvShape, Dialect } from '../../shared/formats/dialect.ts';
import { merged, type Ranges } from '../../shared/formats/highlight.ts';
import { keysIn, type Word, wordsOf } from '../../shared/formats/words.ts';
import type { FileOpening } from '../records/reading/file-opening.ts';
import { csvTable, type Table } from './columns.ts';
import { type Context, type Found, START, secretsIn } from './secrets.ts';

const MAX_WORDS = 200_000;
/** Each field has a bit. Any more share them. */
export const FIELD_BITS = 30;

/** Letters and digits by their class. A word that changes class often goes by its length, as an id does. */
export function shapeOf(word: string): string {
  const shape = word.replace(/\p{Lu}+|\p{Ll}+|\d+/gu, (run) =>
    /\d/.test(run) ? '0' : /\p{Lu}/u.test(run) ? 'A' : 'a',
  );
  const isMixed = /(?:[Aa]0.*){2}/.test(shape.slice(0, 40));
  return isMixed ? `${[...new Set(shape)].sort().join('')}${word.length}` : shape.slice(0, 20);
}

export class KnownWords {
  hasSecret = false;
  /** Some secret was only found by the lines before it. */
  needsContext = false;
  /** Its header, if that names a secret column. */
  table: Table | null = null;
  /** Its keys, and the names of its columns. */
  readonly keys = new Set<string>();
  /** By their bit. */
  readonly fields: string[] = [];
  /** In lower case, with the bits of the fields that have had them. */
  readonly harmless = new Map<string, number>();
  readonly harmlessShapes = new Map<string, number>();
  readonly secret = new Set<string>();
  readonly secretShapes = new Set<string>();

  noteHeader(csv: CsvShape | null | undefined): void {
    for (const key of keysIn(csv?.names?.join(' ') ?? '')) this.keys.add(key);
    this.table ??= csv ? csvTable(csv) : null;
    this.hasSecret ||= this.table !== null;
  }

  /** Finds a record's secrets, and notes whether its lines alone would have shown them. */
  find(text: string, before: Context, dialect: Dialect | null): Found {
    const found = secretsIn(text, { ...before, table: before.table ?? this.table }, dialect);
    if (found.context.table?.isWholeStream) this.table ??= found.context.table;
    if (found.ranges.length === 0) return found;
    const alone = secretsIn(text, { ...START, table: this.table }, dialect).ranges;
    this.hasSecret = true;
    this.needsContext ||= text.includes('\n') || String(merged(alone)) !== String(merged(found.ranges));
    return found;
  }

  learnFile({ dialect, lines }: FileOpening): void {
    const ofLine = dialect.json && dialect.json.layout !== 'lines' ? null : dialect;
    let context = START;
    this.noteHeader(dialect.csv);
    for (const line of lines.slice((dialect.csv?.dataLine ?? 1) - 1)) {
      const found = this.find(line, context, ofLine);
      this.learn(line, merged(found.ranges), ofLine);
      context = found.context;
    }
  }

  /** `hidden` are in order and apart. */
  learn(text: string, hidden: Ranges, dialect: Dialect | null): void {
    let next = 0;
    for (const word of wordsOf(text, dialect)) {
      while ((hidden[next]?.[1] ?? text.length) <= word.start) next++;
      const isHidden = (hidden[next]?.[0] ?? text.length) < word.start + word.text.length;
      if (this.harmless.size + this.secret.size + this.keys.size < MAX_WORDS) this.add(word, isHidden);
    }
  }

  private add({ text, field }: Word, isHidden: boolean): void {
    const [word, shape] = [text.toLowerCase(), shapeOf(text)];
    (isHidden ? this.secret : field === null ? this.keys : undefined)?.add(word);
    if (isHidden) this.secretShapes.add(shape);
    if (isHidden || field === null) return;
    if (!this.fields.includes(field) && this.fields.length < FIELD_BITS) this.fields.push(field);
    const bit = 1 << (this.fields.includes(field) ? this.fields.indexOf(field) : field.length % FIELD_BITS);
    this.harmless.set(word, (this.harmless.get(word) ?? 0) | bit);
    this.harmlessShapes.set(shape, (this.harmlessShapes.get(shape) ?? 0) | bit);
  }
}
