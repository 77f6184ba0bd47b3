// The records that one viewer can scroll through: the history, narrowed by a filter and steadied.
import { indexAt, type Listing } from '../../shared/content/record-rows.ts';
import type { View } from '../../shared/frame/view.ts';
import { LIMITS } from '../../shared/protocol.ts';
import type { Sample } from '../../shared/status.ts';
import type { Pattern } from '../records/pattern.ts';
import { now } from '../system/clock.ts';
import type { Snapshot } from '../tap/stage.ts';

/** A filter searches for this long in each frame, the newest records first. */
const SEARCH_MILLISECONDS = 15;
/** So many records either side of the selected one outlast the history, so that the screen stays put. */
const STEADY_RECORDS = LIMITS.height;

/** Both are in order. Where both have a record, `newer` may have more of it. */
function merge(older: readonly Sample[], newer: readonly Sample[]): Sample[] {
  const all: Sample[] = [];
  let next = 0;
  for (const sample of newer) {
    for (let old = older[next]; old && old.offset <= sample.offset; old = older[++next]) {
      if (old.offset < sample.offset) all.push(old);
    }
    all.push(sample);
  }
  return all.concat(older.slice(next));
}

function around(samples: Sample[], offset: number): Sample[] {
  const index = indexAt(samples, offset);
  return samples.slice(Math.max(0, index - STEADY_RECORDS), index + STEADY_RECORDS);
}

/** A final frame has few rows, and gives them to the unusual records if there are any. */
export function unusualOnly(listing: Listing): Listing {
  const samples = listing.samples.filter(({ unusual }) => unusual);
  return samples.length > 0 ? { ...listing, samples } : listing;
}

export class RecordList {
  pattern: Pattern | null = null;
  private verdicts = new WeakMap<Sample, boolean>();
  private steady: Sample[] = [];
  private columnWidths: number[] = [];
  private source = '';

  filterBy(pattern: Pattern | null): void {
    this.pattern = pattern;
    this.verdicts = new WeakMap();
  }

  listing(stageId: string, { history, tail, waiting, epoch }: Snapshot, view: View): Listing {
    const source = `${stageId} ${epoch} ${this.pattern?.source}`;
    if (source !== this.source) [this.source, this.steady, this.columnWidths] = [source, [], []];
    const [next] = waiting;
    const { found, isSearching } = this.search(history.concat(tail));
    // What is held back shows whatever the filter, since it is what a step will send.
    const current = next ? found.filter(({ offset }) => offset < next.offset).concat(waiting) : found;
    const samples = view.cursor === null ? current : merge(this.steady, current);
    this.steady = view.cursor === null ? [] : around(samples, view.cursor);
    return {
      samples,
      waiting: next ? samples.length - indexAt(samples, next.offset) : 0,
      isSearching,
      matchesIn: (text) => this.pattern?.ranges(text) ?? [],
      columnWidths: this.columnWidths,
    };
  }

  private search(samples: Sample[]): { found: Sample[]; isSearching: boolean } {
    const { pattern, verdicts } = this;
    if (!pattern) return { found: samples, isSearching: false };
    const deadline = now() + SEARCH_MILLISECONDS;
    let isSearching = false;
    const found = samples.reverse().filter((sample) => {
      if (!verdicts.has(sample) && !isSearching) {
        verdicts.set(sample, pattern.test(sample.text));
        isSearching = now() > deadline;
      }
      return verdicts.get(sample);
    });
    return { found: found.reverse(), isSearching };
  }
}
