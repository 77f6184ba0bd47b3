// Makes the guests' copy of everything that a stage knows. A guest's viewer never holds the original.
import type { Pattern } from '../../shared/filters/pattern.ts';
import { withoutColourCodes } from '../../shared/formats/ansi.ts';
import type { Dialect } from '../../shared/formats/dialect.ts';
import type { Field, Fields } from '../../shared/formats/fields.ts';
import type { Ranges } from '../../shared/formats/highlight.ts';
import type { EvenSample, Sample, Status } from '../../shared/status.ts';
import type { Snapshot } from '../tap/stage.ts';
import { SECRET_NAME, secretRanges, shapeRanges } from './secrets.ts';

/** Of one length, whatever it hides. */
export const MASK = '••••••';

function merged(ranges: Ranges): Ranges {
  const apart: Ranges = [];
  for (const [start, end] of ranges
    .filter(([start, end]) => end > start)
    .sort(([one], [other]) => one - other)) {
    const last = apart.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else apart.push([start, end]);
  }
  return apart;
}

/** The text before `end`, with the ranges hidden. */
function hide(text: string, ranges: Ranges, end: number = text.length): string {
  let shown = '';
  let done = 0;
  for (const [start, stop] of ranges.filter(([start]) => start < end)) {
    shown += text.slice(done, start) + MASK;
    done = stop;
  }
  return shown + text.slice(done, end);
}

export class Masker {
  private readonly samples = new WeakMap<Sample, Sample>();
  private readonly snapshots = new WeakMap<Snapshot, Snapshot>();

  constructor(private readonly patterns: Pattern[]) {}

  snapshot(original: Snapshot): Snapshot {
    const known = this.snapshots.get(original);
    if (known) return known;
    const { dialect } = original.status;
    let previous = '';
    const mask = (samples: readonly Sample[]): Sample[] =>
      // A secret in binary data is spread over rows, where nothing could find it.
      (dialect?.format === 'binary' ? [] : samples).map((sample) => {
        const masked = this.samples.get(sample) ?? this.sample(sample, previous, dialect);
        previous = sample.text;
        return masked;
      });
    const { status, history, tail, waiting } = original;
    const snapshot = {
      ...original,
      status: this.status(status),
      history: mask(history),
      tail: mask(tail),
      waiting: mask(waiting),
      searches: new Map(),
    };
    this.snapshots.set(original, snapshot);
    return snapshot;
  }

  evenSample({ samples, isAll }: EvenSample, dialect: Dialect | null): EvenSample {
    return {
      isAll,
      samples: samples.map((sample) => this.samples.get(sample) ?? this.sample(sample, '', dialect)),
    };
  }

  status(status: Status): Status {
    const { dialect, flow, command, name } = status;
    const names = dialect?.csv?.names?.map((name) => this.text(name)) ?? null;
    return {
      ...status,
      name: name && this.text(name),
      command: command && {
        ...command,
        name: this.text(command.name),
        text: this.lines(command.text.split('\n')).join('\n'),
        errors: this.lines(command.errors),
      },
      flow: { ...flow, pattern: flow.pattern && MASK, query: flow.query && MASK },
      dialect: dialect && {
        ...dialect,
        json: dialect.json && { ...dialect.json, landmark: null, inner: undefined },
        csv: dialect.csv && { ...dialect.csv, names },
      },
    };
  }

  fields(fields: Fields): Fields {
    return { ...fields, fields: fields.fields.map((field) => this.field(field)) };
  }

  private field(field: Field): Field {
    const isSecret = field.name.split('.').some((part) => SECRET_NAME.test(part));
    // A pattern may need the text around a number, which a range does not have.
    const mayShowRange = !isSecret && this.patterns.length === 0;
    const name = this.fieldName(field.name);
    const numbers = !mayShowRange && { range: null, percentiles: null };
    return { ...field, name, path: name === field.name ? field.path : [name], ...numbers };
  }

  private fieldName(name: string): string {
    const parts = name.split('.');
    const secret = parts.findIndex((part) => SECRET_NAME.test(part));
    return this.text(
      secret < 0 || secret === parts.length - 1 ? name : [...parts.slice(0, secret + 1), MASK].join('.'),
    );
  }

  /** A command's text and its errors are masked as a log is. */
  private lines(lines: string[]): string[] {
    return lines.map((line, index) =>
      hide(line, merged([...secretRanges(line, lines[index - 1] ?? '', null), ...this.asked(line)])),
    );
  }

  private asked(text: string): Ranges {
    return this.patterns.flatMap((pattern): Ranges => {
      const { ranges, end } = pattern.find(text);
      return [...ranges, [end, text.length]];
    });
  }

  text(text: string): string {
    return hide(text, merged([...shapeRanges(text), ...this.asked(text)]));
  }

  private sample(sample: Sample, previous: string, dialect: Dialect | null): Sample {
    // Colour codes would stand between a key and its value.
    const plain = withoutColourCodes(sample.text);
    const ranges = merged([
      ...secretRanges(plain, withoutColourCodes(previous), dialect),
      ...this.asked(plain),
    ]);
    let masked = sample;
    if (ranges.length > 0) {
      const text = hide(plain, ranges);
      const raw = Buffer.from(text).toString('latin1');
      const fault = sample.fault && {
        ...sample.fault,
        reason: sample.fault.reason.replace(/(?<=found |with |^)'[^\s"',:[\]{}]'/, 'a character'),
        at: sample.fault.at === null ? null : hide(plain, ranges, sample.fault.at).length,
      };
      masked = { ...sample, text, raw, fault, size: sample.size === sample.raw.length ? raw.length : null };
    }
    const { unusual } = sample;
    if (unusual) {
      const field = unusual.field && this.fieldName(unusual.field);
      masked = { ...masked, unusual: { field, words: masked.fault?.reason ?? unusual.words } };
    }
    this.samples.set(sample, masked);
    return masked;
  }
}
