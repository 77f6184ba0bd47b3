// All that reads a stage's bytes behind the pump, in turns on the main thread: the sampler, a trace and the searches.
import { EventEmitter } from 'node:events';
import type { Filter } from '../../shared/filters/filter.ts';
import type { SearchState } from '../../shared/status.ts';
import { InputFiles } from '../records/reading/input-files.ts';
import { Sampler } from '../records/sampling/sampler.ts';
import type { Scan } from '../records/sampling/scan.ts';
import { Trace } from '../records/searching/trace.ts';
import { now } from '../system/clock.ts';
import { causeOf } from '../system/errors.ts';
import { type Searchable, Searches } from './searches.ts';
import type { StageHold } from './stage-hold.ts';
import type { Tap } from './tap.ts';

/** At the end a search gets this long to finish, since the last frame may be drawn at once. */
const LAST_SEARCH_MILLISECONDS = 500;
/** The pump waits for a trace, and a search loses what the ring has overwritten, so neither rests for long. */
const MILLISECONDS = { traceTurn: 10, traceRest: 3, searchRest: 20 };

/** `moved` ends a sleep, and `turn` follows each turn. */
export class StageReader extends EventEmitter<{ moved: []; turn: []; warning: [string] }> {
  /** Set while the flow is idle. */
  isAsleep = false;
  readonly trace: Trace | undefined;
  /** Null once it has failed. */
  private sampler: Sampler | null;
  private readonly searches: Searches;
  private samplerRest = { milliseconds: 0, until: 0 };
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly tap: Tap,
    private readonly hold: StageHold,
  ) {
    super();
    const { pipe, settings } = tap;
    const files = tap.writer ? null : InputFiles.of(settings.files, 0);
    this.sampler = new Sampler(pipe.window, settings);
    this.trace = settings.trace?.filter && new Trace(settings.trace.filter, pipe.window);
    this.searches = new Searches(
      pipe.window,
      files,
      () => this.searchable(),
      (text) => this.emit('warning', text),
    );
    this.watch('', [], false);
    pipe.on('moved', () => this.isAsleep && this.goOn());
    setImmediate(() => this.goOn());
  }

  get hasFailed(): boolean {
    return this.sampler === null;
  }

  get scan(): Scan | null {
    return this.sampler?.scan ?? null;
  }

  /** Grows when the records start over. */
  get epoch(): number {
    return this.sampler?.starts ?? 0;
  }

  /** Whether every record that had been written at its last look has been checked. */
  get isComplete(): boolean {
    const { scan, sampler } = this;
    return scan !== null && !scan.hasGaps && scan.checkedBytes + 1 >= (sampler?.budget.seenBytes ?? 0);
  }

  get searchProgress(): number {
    return this.searches.progress;
  }

  get searchStates(): Map<string, SearchState> {
    return this.searches.states;
  }

  /** What one tap's viewers want of it. */
  watch(asker: string, filters: Filter[], isShown: boolean): void {
    const { sampler, searches } = this;
    searches.ask(asker, filters);
    if (!sampler) return;
    sampler.isSearched = searches.isActive || this.trace !== undefined;
    sampler.isWatched = isShown || this.tap.settings.samplesAll;
  }

  /** A fault in `work` ends all reading of records, and nothing else. */
  withSampler<T>(work: (sampler: Sampler) => T): T | undefined {
    const { sampler } = this;
    try {
      return sampler ? work(sampler) : undefined;
    } catch (error) {
      this.sampler = null;
      this.tap.pipe.window.retainFrom(sampler as Sampler, null);
      this.trace?.giveUp(causeOf(error));
      this.emit('warning', `records are no longer examined: ${causeOf(error)}`);
      return undefined;
    }
  }

  /** Gives each a turn, the sampler only if it has rested or `isUrgent`. Returns how long they may all rest. */
  turn(isUrgent: boolean): number {
    if (isUrgent || now() >= this.samplerRest.until) {
      const milliseconds = this.withSampler((sampler) => sampler.work()) ?? Number.POSITIVE_INFINITY;
      this.samplerRest = { milliseconds, until: Number.isFinite(milliseconds) ? now() + milliseconds : 0 };
    }
    this.searches.work();
    const hasTraced = this.followTrace(MILLISECONDS.traceTurn);
    this.emit('turn');
    const { milliseconds } = this.samplerRest;
    if (!hasTraced || !Number.isFinite(milliseconds)) return hasTraced ? milliseconds : 0;
    const most = this.trace
      ? MILLISECONDS.traceRest
      : this.searches.isActive
        ? MILLISECONDS.searchRest
        : milliseconds;
    return Math.min(milliseconds, most);
  }

  finish(isWhole: boolean): void {
    clearTimeout(this.timer);
    this.withSampler((sampler) => sampler.finish(isWhole));
    this.followTrace(Number.POSITIVE_INFINITY);
    this.searches.work(LAST_SEARCH_MILLISECONDS);
    this.emit('turn');
  }

  private goOn(): void {
    const { pipe, end } = this.tap;
    if (end) return;
    const [wasAsleep, { progress }] = [this.isAsleep, pipe];
    const rest = this.turn(this.samplerRest.milliseconds <= MILLISECONDS.traceRest);
    this.isAsleep = !Number.isFinite(rest);
    if (wasAsleep) this.emit('moved');
    if (rest === 0) setImmediate(() => this.goOn());
    else if (!this.isAsleep) this.timer = setTimeout(() => this.goOn(), rest);
    else if (!this.hasFailed) pipe.announceNextMove();
    if (this.isAsleep && pipe.progress !== progress) setImmediate(() => this.isAsleep && this.goOn());
  }

  /** True once it has caught up. It keeps to the bytes that the dialect was judged on, while that may change. */
  private followTrace(milliseconds: number): boolean {
    const { trace, scan, tap } = this;
    if (!trace || !scan) return true;
    const work = ({ isSettled, budget }: Sampler): boolean => {
      const goal = isSettled ? tap.pipe.window.counts().bytes : budget.seenBytes;
      return trace.work(scan.dialect, goal, tap.end?.isWhole ?? false, now() + milliseconds);
    };
    return this.withSampler(work) ?? true;
  }

  /** During a hold, the records that wait are searched too. */
  private searchable(): Searchable | null {
    const { window } = this.tap.pipe;
    const dialect = this.hold.dialectOr(this.scan?.dialect);
    const goal = this.hold.isHeld ? window.read : window.counts().bytes;
    const isEnd = window.hasInputEnded && goal === window.read;
    return dialect && this.sampler ? { dialect, goal, isEnd } : null;
  }
}
