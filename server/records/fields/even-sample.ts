// Records drawn at random from the whole stream, for a field's values. Every nth would miss a pattern that repeats.
import type { EvenSample, Sample } from '../../../shared/status.ts';

/** Past either, half of the sample is dropped, and records are taken half as often. */
const MOST = { records: 4000, bytes: 1048576 };

export class EvenSampler {
  /** How many records pass before the next is taken. Below zero, it owes some for a gap. */
  toSkip = 0;
  private samples: Sample[] = [];
  private bytes = 0;
  private chance = 1;
  private hasGaps = false;
  private seed = 1;

  /** `share` is its part of the bounds. */
  constructor(private readonly share: number) {}

  get sample(): EvenSample {
    return { samples: this.samples, isAll: this.chance === 1 && !this.hasGaps };
  }

  /** So many records went by unseen. The next ones stand in for them. */
  passOver(records: number): void {
    this.hasGaps = true;
    this.toSkip -= Math.round(records);
  }

  add(sample: Sample): void {
    this.samples.push(sample);
    this.bytes += sample.raw.length;
    if (this.samples.length > MOST.records * this.share || this.bytes > MOST.bytes * this.share) this.halve();
    this.toSkip += 1 + Math.floor(Math.log(this.random()) / Math.log1p(-this.chance));
  }

  private halve(): void {
    this.chance /= 2;
    this.samples = this.samples.filter(() => this.random() < 0.5);
    this.bytes = this.samples.reduce((sum, { raw }) => sum + raw.length, 0);
  }

  /** Between 0 and 1, and the same in every run. */
  private random(): number {
    this.seed = (this.seed * 48271) % 2147483647;
    return this.seed / 2147483647;
  }
}
