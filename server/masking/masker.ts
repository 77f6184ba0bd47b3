// Masks what one stage knows: its records, its status and its fields.
import type { Pattern } from '../../shared/filters/pattern.ts';
import { type CsvShape, type Dialect, formatHasFields } from '../../shared/formats/dialect.ts';
import type { Field, Fields } from '../../shared/formats/fields.ts';
import type { Ranges } from '../../shared/formats/highlight.ts';
import type { CommandState, Sample, Status } from '../../shared/status.ts';
import { csvTable } from './columns.ts';
import { COLOUR_CODE } from './decoding.ts';
import { hide, MASK, merged } from './hiding.ts';
import { HeaderlessRows, KnownWords, secretWords } from './known-words.ts';
import { isValueName, secrecyOf } from './names.ts';
import type { Reveal } from './reveal.ts';
import { type Context, START, secretsIn, secretsInText } from './secrets.ts';

/** The same few names and lines are masked for every frame. */
const MAX_REMEMBERED = 20_000;
const PICKED = /(?:\.|\$\{?|printenv )([A-Za-z_]\w*)/g;
/** What a reason quotes of its record. */
const QUOTED = /(?<=found |with |^)(?:'[^\s"',:[\]{}]'|control character \w+)|^(?:nan|inf(?:inity)?)(?= is)/i;

export interface Rules {
  /** Those of `--redact`. */
  patterns: Pattern[];
  reveal: Reveal | null;
}

function hasKeys(dialect: Dialect | null, isObject: boolean): boolean {
  return dialect?.format === 'json'
    ? isObject
    : dialect?.format === 'logfmt' || dialect?.embedded !== undefined;
}

function withMaskedFacts(command: CommandState, mask: (text: string) => string): CommandState {
  const { wait, failedSubstitution: failed, emptiedFile } = command;
  return {
    ...command,
    ...(wait && {
      wait: {
        ...wait,
        what: wait.what && mask(wait.what),
        holder: wait.holder && mask(wait.holder),
        program: mask(wait.program),
      },
    }),
    ...(failed && { failedSubstitution: { ...failed, text: mask(failed.text) } }),
    ...(emptiedFile && { emptiedFile: mask(emptiedFile) }),
  };
}

export class Masker {
  readonly words = new KnownWords();
  /** What the text of its own command says. */
  private readonly ofCommand = new KnownWords();
  private readonly headerless = new HeaderlessRows();
  private readonly remembered = new Map<string, string>();
  private readonly dialects = new WeakMap<Dialect, Dialect>();
  private csv: CsvShape | null | undefined;
  private hasKnownNames = false;
  private hidesNames = false;
  private commandLines: { key: string; text?: string; errors: string[] } = { key: '', errors: [] };

  /** `earlier` is what the stages before it know. */
  constructor(
    private readonly rules: Rules,
    private readonly earlier: KnownWords[],
    private readonly isLast: boolean = true,
  ) {}

  /** A command may print a secret of its own text, or pick one by its name, as `jq -r .token` does. */
  noteCommand(text: string): void {
    const picks = [...text.matchAll(PICKED)].some(([, name = '']) => secrecyOf(name) === 'strong');
    for (const words of [this.words, this.ofCommand]) {
      words.learn(text, merged(secretsInText(text)), false);
      words.hasSecretField ||= picks;
    }
  }

  /** To be called before its records are masked. */
  noteDialect(dialect: Dialect | null): void {
    const { words, earlier, rules } = this;
    const csv = dialect?.csv;
    if (csv === this.csv) return;
    this.csv = csv;
    words.table ??= csv ? csvTable(csv) : null;
    this.hasKnownNames = csv?.names?.every((name) => earlier.some(({ names }) => names.has(name))) ?? false;
    // Where the header has been cut off, the first row can pass for one.
    const mayBeRow = rules.reveal
      ? earlier.length > 0
      : this.lacksHeader || secretWords(csv?.names?.join() ?? '', earlier).length > 0;
    this.hidesNames = Boolean(csv?.names) && !this.hasKnownNames && mayBeRow;
    words.names = new Set(this.hidesNames ? [] : csv?.names);
  }

  sample(sample: Sample, before: Context, dialect: Dialect | null): { masked: Sample; context: Context } {
    const { reveal } = this.rules;
    const plain = sample.text.replace(COLOUR_CODE, '');
    const found = reveal
      ? { ranges: reveal.ranges(plain, sample, dialect, secretsInText), context: before }
      : secretsIn(plain, before, dialect);
    const { context } = found;
    if (context.table && !this.words.table)
      [this.words.table, this.words.names] = [context.table, new Set(context.table.names)];
    this.words.hasSecretField ||= found.ranges.length > 0 && dialect !== null && formatHasFields(dialect);
    const isDoubtful = this.lacksHeader && !hasKeys(dialect, plain.startsWith('{'));
    this.words.learn(plain, merged(found.ranges), !this.isLast && !isDoubtful);
    const ranges = merged(
      [found.ranges, reveal ? [] : this.fromEarlier(plain, dialect, isDoubtful), this.asked(plain)].flat(),
    );
    const isWhole = ranges.length === 0 && (!reveal || plain === sample.text);
    const masked = isWhole ? sample : this.hidden(sample, plain, ranges);
    const { unusual } = sample;
    if (!unusual) return { masked, context };
    const field = unusual.field && this.fieldName(unusual.field);
    return {
      masked: { ...masked, unusual: { field, words: masked.fault?.reason ?? unusual.words } },
      context,
    };
  }

  /** Until `isReady`, the earlier stages may have secrets that are not known yet. */
  status(status: Status, isReady: boolean): Status {
    const { dialect, flow, command, name } = status;
    return {
      ...status,
      name: name && this.text(name),
      command: command && this.command(command, isReady),
      flow: { ...flow, pattern: flow.pattern && MASK, query: flow.query && MASK },
      dialect: dialect && this.dialect(dialect, isReady),
      trace: status.trace && {
        ...status.trace,
        asText: status.trace.asText && this.pipeline(status.trace.asText),
      },
    };
  }

  fields(fields: Fields, dialect: Dialect | null): Fields {
    this.noteDialect(dialect);
    return { ...fields, fields: fields.fields.map((field) => this.field(field, dialect)) };
  }

  /** The text of a script's pipeline. */
  pipeline(text: string): string {
    return this.rules.reveal ? MASK : this.lines([text], []).join();
  }

  text(text: string): string {
    const masked =
      this.remembered.get(text) ?? hide(text, merged([...secretsInText(text), ...this.asked(text)]));
    if (this.remembered.size < MAX_REMEMBERED) this.remembered.set(text, masked);
    return masked;
  }

  /** Whether an earlier stage had a secret field, and no header of this one says which. */
  private get lacksHeader(): boolean {
    return (
      !this.words.table &&
      !this.hasKnownNames &&
      [...this.earlier, this.ofCommand].some(({ table, hasSecretField }) => table || hasSecretField)
    );
  }

  private fromEarlier(text: string, dialect: Dialect | null, isDoubtful: boolean): Ranges {
    const earlier = [...this.earlier, this.ofCommand];
    if (!isDoubtful) return secretWords(text, earlier);
    const delimiter =
      dialect?.csv?.delimiter ?? earlier.findLast(({ table }) => table)?.table?.delimiter ?? null;
    return [...secretWords(text, earlier), ...this.headerless.ranges(text, delimiter, earlier)];
  }

  /** What a pattern has no time to search is hidden too. */
  private asked(text: string): Ranges {
    return this.rules.patterns.flatMap((pattern): Ranges => {
      const { ranges, end } = pattern.find(text);
      // A match may start before that end, and go on past it.
      return end < text.length
        ? [...ranges, [Math.max(ranges.at(-1)?.[1] ?? 0, end >> 1), text.length]]
        : ranges;
    });
  }

  private hidden(sample: Sample, plain: string, ranges: Ranges): Sample {
    const text = hide(plain, ranges);
    const raw = Buffer.from(text).toString('latin1');
    const fault = sample.fault && {
      ...sample.fault,
      reason: sample.fault.reason.replace(QUOTED, (found) => (/^[ni]/i.test(found) ? 'this' : 'a character')),
      at: sample.fault.at === null ? null : hide(plain, ranges, sample.fault.at).length,
    };
    return { ...sample, text, raw, fault, size: sample.size === sample.raw.length ? raw.length : null };
  }

  private dialect(dialect: Dialect, isReady: boolean): Dialect {
    const { json, csv } = dialect;
    const known = this.dialects.get(dialect);
    if (known) return known;
    const inner = json?.inner && { depth: json.inner.depth, landmark: { text: '', lead: 0 } };
    if (isReady) this.noteDialect(dialect);
    const names = csv?.names?.map((name) => (this.hidesNames || !isReady ? MASK : this.text(name))) ?? null;
    const masked = {
      ...dialect,
      json: json && { ...json, landmark: null, inner },
      csv: csv && { ...csv, names },
    };
    if (isReady) this.dialects.set(dialect, masked);
    return masked;
  }

  /** Its text and its errors have no fields, so `--reveal` hides them whole. */
  private command(command: CommandState, isReady: boolean): CommandState {
    const name = this.text(command.name);
    if (this.rules.reveal)
      return {
        ...withMaskedFacts(command, () => MASK),
        name,
        text: command.text === command.name ? name : `${name} ${MASK}`,
        errors: command.errors.map(() => MASK),
      };
    const known = [...this.earlier, this.words];
    const key = JSON.stringify([command.errors, known.map(({ secret }) => secret.size)]);
    if (isReady && key !== this.commandLines.key)
      this.commandLines = {
        key,
        text: this.lines([command.text], known).join(),
        errors: this.lines(command.errors, known),
      };
    const { text = name, errors } = this.commandLines;
    const mask = (fact: string): string => (isReady ? this.lines([fact], known).join() : MASK);
    return { ...withMaskedFacts(command, mask), name, text, errors };
  }

  private lines(lines: string[], known: KnownWords[]): string[] {
    let context = START;
    return lines.map((line) => {
      const plain = line.replace(COLOUR_CODE, '');
      const found = secretsIn(plain, context, null);
      context = found.context;
      return hide(plain, merged([...found.ranges, ...secretWords(plain, known), ...this.asked(plain)]));
    });
  }

  private field(field: Field, dialect: Dialect | null): Field {
    const { reveal, patterns } = this.rules;
    const name = this.fieldName(field.name);
    const [last = null, ...above] = field.path.toReversed();
    // A number may be a secret by what stands beside it, which a range does not have.
    const isBeside =
      last === null ||
      isValueName(last) ||
      (this.words.table && !dialect?.csv?.names) ||
      this.earlier.some((words) => words.hasSecretNumber);
    const isSecret =
      [last, ...above].some((key) => key && secrecyOf(key) === 'strong') ||
      isBeside ||
      (this.lacksHeader && !hasKeys(dialect, field.path.length > 0));
    const mayShowRange = patterns.length === 0 && (reveal ? reveal.hasField(field, dialect) : !isSecret);
    return {
      ...field,
      name,
      path: name === field.name ? field.path : [name],
      ...(!mayShowRange && { range: null, longRange: undefined, percentiles: null }),
    };
  }

  /** The keys under a secret one are its values. */
  private fieldName(name: string): string {
    if (this.hidesNames) return MASK;
    const parts = name.split('.');
    const secret = parts.findIndex((part, depth) => {
      const secrecy = secrecyOf(part);
      return secrecy === 'strong' || (secrecy === 'weak' && /[^a-z_]/.test(parts.slice(depth + 1).join('')));
    });
    return this.text(
      secret < 0 || secret === parts.length - 1 ? name : [...parts.slice(0, secret + 1), MASK].join('.'),
    );
  }
}
