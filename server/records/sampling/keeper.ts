// Chooses which of a scan's records are kept for viewing.
import type { KeptAs, Sample } from '../../../shared/status.ts';
import { News } from '../../kernel/layout.ts';
import { MAX_SAMPLE } from '../reading/sample.ts';
import { noSpan, type RecordSpan } from '../reading/spans.ts';
import { History } from './history.ts';
import { SampleRate } from './sample-rate.ts';

const SAMPLING_WINDOW = 50;
/** For the records that were the first to have a field, or a type of one. A small record counts as `least`. */
const NEWS_BYTES = { field: 262144, type: 2 * 1048576, least: 2048 };

export interface KeepOptions {
  sampleRate: number | null;
  /** The taps of a long pipeline each keep this part of what a single one does. */
  memoryShare: number;
  /** If records are masked, the first ones are kept. One may be a header that names a secret column. */
  masking?: object | null;
  showsFields?: boolean;
}

export type MakeSample = (span: RecordSpan, keptAs: KeptAs, follows: number | null) => Sample;

/** A record that may yet be kept, if it turns out to be the last of its kind. */
interface Candidate extends RecordSpan {
  follows: number | null;
}

function remember(candidate: Candidate, span: RecordSpan, follows: number | null): void {
  candidate.start = span.start;
  candidate.end = span.end;
  candidate.line = span.line;
  candidate.verdict = span.verdict;
  candidate.faultAt = span.faultAt;
  candidate.detail = span.detail;
  candidate.follows = follows;
}

function isOnlyNull(text: string): boolean {
  return text.includes('null') && text.replace(/"[^"\\]{0,200}"\s*:|null|[\s,[\]{}]/g, '') === '';
}

export class Keeper {
  readonly history: History;
  readonly rate: SampleRate;
  /** No record that was kept has had a value other than null. */
  hasOnlyNull = true;
  /** The offset of the last record that went by; null after a gap. */
  previous: number | null = -1;
  /** The newest record, if the history has passed over it. */
  latest: Sample | null = null;
  private hasLeftOut = false;
  private readonly newsBytes = { field: 0, type: 0 };
  private readonly last: Candidate = { ...noSpan(), follows: null };
  private readonly lastFault: Candidate = { ...noSpan(), follows: null };

  constructor(
    { sampleRate, memoryShare }: KeepOptions,
    private readonly makeSample: MakeSample,
  ) {
    this.rate = new SampleRate(sampleRate, memoryShare);
    this.history = new History(memoryShare);
  }

  /** Whether every record that it was given is in the history. */
  get keepsAll(): boolean {
    return !this.hasLeftOut && !this.history.hasDropped;
  }

  /** One in how many of the latest records was kept. */
  sampling(hasGaps: boolean, recordsPerByte: number): number {
    const recent = this.history.samples.slice(-SAMPLING_WINDOW);
    if (!hasGaps && this.rate.fixed !== null) return this.rate.fixed;
    if (recent.every((sample, index) => index === 0 || sample.follows === recent[index - 1]?.offset))
      return 1;
    if (!hasGaps && this.rate.current > 1) return this.rate.current;
    const bytesPerSample = ((recent.at(-1)?.offset ?? 0) - (recent[0]?.offset ?? 0)) / (recent.length - 1);
    return Math.max(2, Number((bytesPerSample * recordsPerByte).toPrecision(2)));
  }

  pin(span: RecordSpan): void {
    const follows = this.previous;
    this.previous = span.start;
    this.keep(span, 'pinned', follows);
  }

  /** Keeps a record if it is sampled, or has news of a field. */
  offer(span: RecordSpan, isBad: boolean, news: News): void {
    const follows = this.previous;
    this.previous = span.start;
    const isSampled = this.rate.keepsNext();
    if (news !== News.None && this.hasRoomForNews(span, news)) this.keep(span, 'pinned', follows);
    else if (isSampled) this.keep(span, isBad ? 'fault' : 'sample', follows);
    else this.leaveOut(span, isBad, follows);
  }

  /** So many records were not sampled, and another follows them. */
  passOver(count: number, lastStart: number): void {
    this.hasLeftOut = true;
    this.previous = lastStart;
    this.rate.skip(count);
  }

  /** Copies them out before the reader's buffer moves. */
  keepCandidates(): void {
    this.keepLastFault();
    if (this.last.start >= 0) this.latest = this.makeSample(this.last, 'sample', this.last.follows);
    this.last.start = -1;
  }

  private hasRoomForNews({ start, end }: RecordSpan, news: News): boolean {
    const kind = news & News.Type ? 'type' : 'field';
    this.newsBytes[kind] += Math.max(NEWS_BYTES.least, Math.min(end - start, MAX_SAMPLE));
    return this.newsBytes[kind] <= NEWS_BYTES[kind];
  }

  private leaveOut(span: RecordSpan, isBad: boolean, follows: number | null): void {
    this.hasLeftOut = true;
    if (isBad) remember(this.lastFault, span, follows);
    remember(this.last, span, follows);
  }

  private keep(span: RecordSpan, keptAs: KeptAs, follows: number | null): void {
    this.keepLastFault();
    const sample = this.makeSample(span, keptAs, follows);
    this.hasOnlyNull &&= isOnlyNull(sample.text);
    this.history.add(sample);
    this.last.start = -1;
    this.latest = null;
  }

  private keepLastFault(): void {
    if (this.lastFault.start >= 0)
      this.history.add(this.makeSample(this.lastFault, 'fault', this.lastFault.follows));
    this.lastFault.start = -1;
  }
}
