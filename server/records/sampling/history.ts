// The records that are kept for viewing, in stream order.
import type { KeptAs, Sample } from '../../../shared/status.ts';

const UNLIMITED = { records: Number.POSITIVE_INFINITY, bytes: Number.POSITIVE_INFINITY };

/** Each kind only ever pushes out older records of its own kind. The last two are limited by their makers. */
export const QUOTAS: Record<KeptAs, { records: number; bytes: number }> = {
  sample: { records: 10_000, bytes: 4 * 1048576 },
  match: { records: 2_000, bytes: 2 * 1048576 },
  fault: { records: 1_000, bytes: 1048576 },
  pinned: UNLIMITED,
  last: UNLIMITED,
};

/** Trimming takes a pass over everything, so it waits until there is this share of a quota to drop. */
const SLACK = 1.1;

type Usage = Record<KeptAs, { records: number; bytes: number }>;

function noUsage(): Usage {
  const none = (): Usage[KeptAs] => ({ records: 0, bytes: 0 });
  return { sample: none(), match: none(), fault: none(), pinned: none(), last: none() };
}

export class History {
  /** Only ever appended to, or replaced as a whole. */
  samples: Sample[] = [];
  hasDropped = false;
  private usage = noUsage();

  /** `share` is its part of the quotas. */
  constructor(private readonly share: number = 1) {}

  add(sample: Sample): void {
    if (sample.offset <= (this.samples.at(-1)?.offset ?? -1)) return;
    this.samples.push(sample);
    if (!this.charge(sample, SLACK)) this.trim();
  }

  /** False once the sample's kind is over its quota. */
  private charge({ keptAs, raw }: Sample, slack: number): boolean {
    const used = this.usage[keptAs];
    used.records++;
    used.bytes += raw.length;
    return (
      used.records <= QUOTAS[keptAs].records * slack * this.share &&
      used.bytes <= QUOTAS[keptAs].bytes * slack * this.share
    );
  }

  private trim(): void {
    this.hasDropped = true;
    this.usage = noUsage();
    this.samples = this.samples
      .toReversed()
      .filter((sample) => this.charge(sample, 1))
      .reverse();
    this.usage = noUsage();
    for (const sample of this.samples) this.charge(sample, 1);
  }
}
