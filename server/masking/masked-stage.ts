// A stage as guests and saved pages get it. Records are masked in order, a few at a time, and not shown before.
import type { Fields } from '../../shared/formats/fields.ts';
import type { EvenSample, Sample, Status } from '../../shared/status.ts';
import type { Snapshot, Stage } from '../../shared/viewer/stage.ts';
import type { KnownWords } from './known-words.ts';
import { Masker, type Rules } from './masker.ts';
import { afterGap, type Context, START } from './secrets.ts';

interface Done {
  masked: Sample;
  /** What it leaves to the next record. */
  context: Context;
}

export class MaskedStage implements Stage {
  readonly id: string;
  /** Whether the stages before it have been masked as far as they go. */
  isReady = false;
  wantsValues = false;
  private masker: Masker;
  private basis = '';
  private epoch = 0;
  private done = new WeakMap<Sample, Done>();
  private latest: Snapshot | undefined;
  private even: EvenSample | null = null;

  constructor(
    readonly original: Stage,
    private readonly rules: Rules,
    private readonly originalFields: () => Fields | null,
  ) {
    this.id = original.id;
    this.masker = new Masker(rules, []);
  }

  get words(): KnownWords {
    return this.masker.words;
  }

  get feeds(): string | null {
    const { feeds } = this.original;
    return feeds && this.masker.text(feeds);
  }

  /** Masks what there is time for. True once that is everything. */
  work(snapshot: Snapshot, earlier: MaskedStage[], isLast: boolean, isLate: () => boolean): boolean {
    const basis = JSON.stringify([
      snapshot.epoch,
      isLast,
      earlier.map(({ id, epoch, words }) => [id, epoch, words.table !== null, words.hasSecretField]),
    ]);
    if (basis !== this.basis) {
      this.masker = new Masker(
        this.rules,
        earlier.map(({ words }) => words),
        isLast,
      );
      this.masker.noteCommand(snapshot.status.command?.text ?? '');
      [this.basis, this.done, this.even] = [basis, new WeakMap(), null];
      this.epoch++;
    }
    const { status, history, tail, waiting } = snapshot;
    const { dialect } = status;
    this.masker.noteDialect(dialect);
    // A secret in binary data is spread over rows, where nothing could find it.
    const all =
      dialect?.format === 'binary'
        ? []
        : history.concat(
            tail.filter(({ offset }) => offset < (waiting[0]?.offset ?? Number.POSITIVE_INFINITY)),
            waiting,
          );
    const masked = this.mask(all, START, status, isLate);
    const isDone = masked.length === all.length;
    this.latest = {
      ...snapshot,
      epoch: this.epoch,
      history: masked.slice(0, history.length),
      tail: masked.slice(history.length, all.length - waiting.length),
      waiting: isDone && all.length > 0 ? masked.slice(all.length - waiting.length) : [],
      keepsAll: snapshot.keepsAll && isDone,
      isMasking: !isDone,
      searches: new Map(),
    };
    const even = isDone && this.wantsValues ? this.original.evenSample() : null;
    if (!even) return isDone;
    // What the history has shown, such as a header, holds for these records too.
    const context = afterGap(this.done.get(all.at(-1) as Sample)?.context ?? START);
    const samples = this.mask(even.samples, context, status, isLate);
    if (samples.length === even.samples.length && samples.at(-1) !== this.even?.samples.at(-1))
      this.even = { ...even, samples };
    return samples.length === even.samples.length;
  }

  status(): Status {
    return this.masker.status(this.original.status(), this.isReady);
  }

  snapshot(): Snapshot {
    const nothing = {
      lengths: [],
      epoch: 0,
      history: [],
      tail: [],
      waiting: [],
      keepsAll: false,
      isMasking: true,
      searches: new Map(),
    };
    const { latest } = this;
    return latest
      ? { ...latest, status: this.masker.status(latest.status, this.isReady) }
      : { ...nothing, status: this.status() };
  }

  fields(): Fields | null {
    const fields = this.isReady ? this.originalFields() : null;
    return fields && this.masker.fields(fields, this.original.status().dialect);
  }

  evenSample(): EvenSample | null {
    this.wantsValues = true;
    return this.even;
  }

  /** The first of them, as many as there is time for. */
  private mask(
    samples: readonly Sample[],
    first: Context,
    { dialect }: Status,
    isLate: () => boolean,
  ): Sample[] {
    const masked: Sample[] = [];
    let [context, before]: [Context, Sample | undefined] = [first, undefined];
    for (const sample of samples) {
      let done = this.done.get(sample);
      if (!done && isLate()) break;
      const follows = sample.follows === (before?.offset ?? -1) || sample.line === (before?.line ?? 0) + 1;
      done ??= this.masker.sample(sample, follows ? context : afterGap(context), dialect);
      this.done.set(sample, done);
      masked.push(done.masked);
      context = done.context;
      before = sample;
    }
    return masked;
  }
}
