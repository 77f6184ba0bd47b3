// The searches that a stage's viewers have asked for. They run in the background, a turn at a time.
import type { Filter } from '../../shared/filters/filter.ts';
import type { Dialect } from '../../shared/formats/dialect.ts';
import type { SearchState } from '../../shared/status.ts';
import type { StreamWindow } from '../pipe/stream-window.ts';
import { readingOf } from '../records/reading/detector.ts';
import type { InputFiles } from '../records/reading/input-files.ts';
import { Search } from '../records/searching/search.ts';
import { now } from '../system/clock.ts';
import { causeOf } from '../system/errors.ts';

/** Any more filters only search the kept records. */
const MAX_SEARCHES = 8;
const TURN_MILLISECONDS = 12;

/** What there is to search just now. */
export interface Searchable {
  dialect: Dialect;
  /** Up to this offset. */
  goal: number;
  isEnd: boolean;
}

export class Searches {
  /** Grows whenever a search has got further. */
  progress = 0;
  private readonly asked = new Map<string, Filter[]>();
  private readonly running = new Map<string, Search>();
  /** These only search the kept records, and the view says so. */
  private readonly failed = new WeakSet<Filter>();
  private hasWarned = false;
  private reading = '';
  private nextTurn: NodeJS.Immediate | undefined;

  constructor(
    private readonly window: StreamWindow,
    private readonly files: InputFiles | null,
    private readonly searchable: () => Searchable | null,
    private readonly warn: (text: string) => void,
  ) {}

  get isActive(): boolean {
    return this.asked.size > 0;
  }

  get states(): Map<string, SearchState> {
    return new Map([...this.running].map(([source, { state }]) => [source, state]));
  }

  ask(asker: string, filters: Filter[]): void {
    if (filters.length > 0) this.asked.set(asker, filters);
    else this.asked.delete(asker);
    const wanted = new Set(this.filters().map(({ source }) => source));
    for (const source of this.running.keys()) if (!wanted.has(source)) this.running.delete(source);
    if (wanted.size > this.running.size) this.work();
  }

  /** Goes on by itself until every search has caught up. */
  work(milliseconds: number = TURN_MILLISECONDS): void {
    clearImmediate(this.nextTurn);
    const searchable = this.isActive && this.searchable();
    if (!searchable) return;
    const reading = readingOf(searchable.dialect);
    if (reading !== this.reading) this.running.clear();
    this.reading = reading;
    const filters = this.filters();
    const behind = filters.filter(
      (filter) => !this.advance(filter, searchable, milliseconds / filters.length),
    );
    if (behind.length > 0) this.nextTurn = setImmediate(() => this.work());
  }

  private filters(): Filter[] {
    const bySource = new Map([...this.asked.values()].flat().map((filter) => [filter.source, filter]));
    return [...bySource.values()].filter((filter) => !this.failed.has(filter)).slice(0, MAX_SEARCHES);
  }

  /** True once it has caught up. A fault ends that search, and nothing else. */
  private advance(filter: Filter, { dialect, goal, isEnd }: Searchable, milliseconds: number): boolean {
    try {
      const search = this.running.get(filter.source) ?? new Search(filter, dialect, this.window, this.files);
      this.running.set(filter.source, search);
      if (search.state.share !== null) this.progress++;
      return search.work(goal, isEnd, now() + milliseconds);
    } catch (error) {
      this.failed.add(filter);
      this.running.delete(filter.source);
      if (!this.hasWarned) this.warn(`a search failed, and covers only the kept records: ${causeOf(error)}`);
      this.hasWarned = true;
      return true;
    }
  }
}
