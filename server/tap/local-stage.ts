// A tap of this process as a stage: its counts, its records and its rates, put together.

import { EventEmitter } from 'node:events';
import type { Filter } from '../../shared/filters/filter.ts';
import type { Dialect } from '../../shared/formats/dialect.ts';
import type { Fields } from '../../shared/formats/fields.ts';
import {
  breakpointsOf,
  type Command,
  type EvenSample,
  type Flow,
  FREE_FLOW,
  flowAfter,
  type Sample,
  type Status,
} from '../../shared/status.ts';
import type { LiveStage, Snapshot } from '../../shared/viewer/stage.ts';
import type { Settings } from '../cli/settings.ts';
import type { Counts, Lengths, Waits } from '../pipe/stream-window.ts';
import { InputFiles } from '../records/input-files.ts';
import { Sampler } from '../records/sampler.ts';
import type { Scan } from '../records/scan.ts';
import { Trace } from '../records/trace.ts';
import { now } from '../system/clock.ts';
import { causeOf } from '../system/errors.ts';
import { Evidence } from './evidence.ts';
import { BUCKET_MILLISECONDS, Rates, type Reading } from './rates.ts';
import { type Searchable, Searches } from './searches.ts';
import type { Tap, TapEnd } from './tap.ts';
import { WaitTimes } from './wait-times.ts';

/** At the end a search gets this long to finish, since the last frame may be drawn at once. */
const LAST_SEARCH_MILLISECONDS = 500;

const TRACE_MILLISECONDS = { turn: 10, rest: 2 };

const stages = new WeakMap<Tap, LocalStage>();

export class LocalStage
  extends EventEmitter<{ changed: []; moved: []; ended: []; warning: [string]; command: [Command] }>
  implements LiveStage
{
  readonly id: string;
  private readonly pipe: Tap['pipe'];
  private readonly settings: Settings;
  feeds: string | null = null;
  readonly evidence: Evidence;
  /** Null once it has failed. */
  sampler: Sampler | null;
  private readonly rates: Rates;
  private readonly ratesTimer: NodeJS.Timeout;
  /** Set while the flow is idle. `moved` is emitted when that ends. */
  isAsleep = false;
  private flow: Flow = FREE_FLOW;
  private waiting: Sample[] = [];
  private heldDialect: Dialect | null = null;
  private end: TapEnd | null = null;
  private readonly searches: Searches;
  private readonly trace: Trace | undefined;
  private readonly waitTimes: WaitTimes;
  private hasWarnedOfObject = false;
  private epoch = 0;
  private shown: Scan | null = null;

  /** Each tap has one stage, made when it is first asked for. */
  static readonly of = (tap: Tap): LocalStage => {
    const stage = stages.get(tap) ?? new LocalStage(tap);
    stages.set(tap, stage);
    return stage;
  };

  constructor(readonly tap: Tap) {
    super();
    const { id, pipe, settings } = tap;
    [this.id, this.pipe, this.settings] = [id, pipe, settings];
    this.evidence = new Evidence(tap, () => tap.before && LocalStage.of(tap.before).status().dialect);
    this.waitTimes = new WaitTimes(pipe.window);
    const none = { ...this.waits(), producer: 0, consumer: 0 };
    this.rates = new Rates({
      // The pipe has yet to start.
      get time() {
        return pipe.startedAt;
      },
      bytes: 0,
      lines: 0,
      waits: none,
    });
    this.ratesTimer = setInterval(
      () => this.rates.record(this.reading(pipe.window.counts())),
      BUCKET_MILLISECONDS,
    );

    this.sampler = new Sampler(pipe.window, settings);
    this.trace = settings.trace?.filter && new Trace(settings.trace.filter, pipe.window);
    this.sampler.isSearched = this.trace !== undefined;
    this.searches = new Searches(
      pipe.window,
      tap.writer ? null : InputFiles.of(settings.files, 0),
      () => this.searchable(),
      (text) => this.emit('warning', text),
    );
    pipe.on('gate', ({ state, answers }) => {
      if (answers < pipe.commandsSent) return;
      const { flow = FREE_FLOW, waiting = [], dialect = null } = state ?? {};
      this.adopt(flow);
      if (waiting.length > 0 || !flow.held) this.waiting = waiting;
      this.heldDialect = dialect;
      this.readOn();
      this.emit('changed');
    });
    tap.on('ended', (end) => this.finish(end)).on('changed', () => this.examine());
    pipe.on('moved', () => {
      if (this.isAsleep) this.keepSampling();
    });
    if (tap.end) this.finish(tap.end);
    else setImmediate(() => this.keepSampling());
  }

  get isHeld(): boolean {
    return this.flow.held !== null && !this.end;
  }

  progress(): number {
    return this.pipe.progress + this.searches.progress;
  }

  status(): Status {
    return this.statusOf(this.pipe.window.lengths(), this.sampler?.scan ?? null);
  }

  waits(): Waits {
    return this.waitTimes.waits();
  }

  snapshot(): Snapshot {
    if (!this.end) this.withSampler((sampler) => sampler.peek());
    const scan = this.sampler?.scan ?? null;
    if (scan !== this.shown) this.epoch++;
    this.shown = scan;
    const { evidence } = this;
    const lengths = this.pipe.window.lengths();
    const history = evidence.history(scan?.keeper.history.samples ?? []);
    const waiting = this.isHeld ? this.waiting.filter(({ offset }) => offset >= lengths.bytes) : [];
    const last = evidence.postMortem?.records ? evidence.postMortem.exit : null;
    const newest = history.at(-1)?.offset ?? -1;
    const tail =
      (!last && this.withSampler(() => scan?.tail().filter(({ offset }) => offset > newest))) || [];
    return {
      status: this.statusOf(lengths, scan),
      lengths: lengths.counts,
      epoch: this.epoch + evidence.epoch,
      history,
      tail,
      waiting,
      keepsAll: (scan?.keepsAll ?? true) && (!last || last.bytes === lengths.bytes),
      searches: this.searches.states,
    };
  }

  fields(): Fields | null {
    const scan = this.sampler?.scan;
    return this.withSampler(() => scan?.fields?.summary(scan.dialect)) ?? null;
  }

  evenSample(): EvenSample | null {
    return this.sampler?.scan?.even.sample ?? null;
  }

  /** Shows the result at once: a pump that waits on either side will only answer later. */
  command(command: Command): void {
    this.pipe.command(command);
    this.adopt(flowAfter(this.flow, command));
    this.emit('command', command);
    this.emit('changed');
  }

  fetchLine(line: number): void {
    this.withSampler(({ scan }) => scan && this.evidence.pin(line, scan));
  }

  searchFor(asker: string, filters: Filter[]): void {
    this.searches.ask(asker, filters);
    if (this.sampler) this.sampler.isSearched = this.searches.isActive || this.trace !== undefined;
  }

  private finish(end: TapEnd): void {
    this.end = end;
    this.waitTimes.pause(true);
    clearInterval(this.ratesTimer);
    this.rates.record(this.reading(this.pipe.window.counts()), true);
    this.withSampler((sampler) => sampler.finish(end.isWhole));
    this.followTrace(Number.POSITIVE_INFINITY);
    this.searches.work(LAST_SEARCH_MILLISECONDS);
    this.warnOfWholeObject();
    this.emit('ended');
    this.examine();
  }

  /** Takes in the news of the tap's commands and its consumer. */
  private examine(): void {
    const { tap, evidence } = this;
    if (tap.consumed || tap.reader || tap.writer)
      this.withSampler((sampler) => {
        if (!this.end) sampler.work();
        if (sampler.scan) evidence.gather(sampler.scan);
      });
    this.emit('changed');
  }

  private adopt(flow: Flow): void {
    this.flow = flow;
    this.waitTimes.pause(flow.held !== null);
    // The record that a breakpoint finds malformed has to be in the count.
    this.sampler?.checkAll(flow.onMalformed);
  }

  /** During a hold, the gate has read further than the sampler. */
  private get dialect(): Dialect | null {
    return (this.isHeld ? this.heldDialect : null) ?? this.sampler?.scan?.dialect ?? this.heldDialect;
  }

  /** Gives the sampler and the searches a turn. Returns how long the sampler wants to rest. */
  private readOn(): number | undefined {
    const rest = this.withSampler((sampler) => sampler.work());
    this.searches.work();
    this.warnOfWholeObject();
    if (!this.followTrace(TRACE_MILLISECONDS.turn)) return 0;
    return this.trace && Number.isFinite(rest) ? Math.min(rest ?? 0, TRACE_MILLISECONDS.rest) : rest;
  }

  /** True once it has caught up. A stream that was cut off has no last record. */
  private followTrace(milliseconds: number): boolean {
    const { trace, sampler } = this;
    if (!trace || !sampler?.scan) return true;
    const isEnd = this.end?.isWhole ?? false;
    const hasCaughtUp = this.withSampler(() =>
      trace.work((sampler.scan as Scan).dialect, sampler.budget.seenBytes, isEnd, now() + milliseconds),
    );
    this.evidence.keepTraced(trace.first);
    return hasCaughtUp ?? true;
  }

  /** The view lists the elements, and so a breakpoint would be expected to stop at one. */
  private warnOfWholeObject(): void {
    if (this.hasWarnedOfObject || !this.dialect?.json?.inner || breakpointsOf(this.flow).length === 0) return;
    this.hasWarnedOfObject = true;
    this.emit(
      'warning',
      "a breakpoint takes this object whole, up to 1 MB; jq -c '.KEY[]' makes records of its elements",
    );
  }

  private keepSampling(): void {
    if (this.end) return;
    const wasAsleep = this.isAsleep;
    this.isAsleep = false;
    const { pipe } = this;
    const { progress } = pipe;
    const rest = this.readOn();
    if (wasAsleep) this.emit('moved');
    if (rest === undefined) return;
    if (rest === 0) {
      setImmediate(() => this.keepSampling());
    } else if (Number.isFinite(rest)) {
      setTimeout(() => this.keepSampling(), rest);
    } else {
      this.isAsleep = true;
      pipe.announceNextMove();
      if (pipe.progress !== progress) setImmediate(() => this.isAsleep && this.keepSampling());
    }
  }

  private withSampler<T>(work: (sampler: Sampler) => T): T | undefined {
    try {
      return this.sampler ? work(this.sampler) : undefined;
    } catch (error) {
      if (this.sampler) this.pipe.window.retainFrom(this.sampler, null);
      this.sampler = null;
      this.trace?.giveUp(causeOf(error));
      this.emit('warning', `records are no longer examined: ${causeOf(error)}`);
      return undefined;
    }
  }

  /** During a hold, the records that wait are searched too. */
  private searchable(): Searchable | null {
    const { window } = this.pipe;
    const { dialect } = this;
    const goal = this.isHeld ? window.read : window.counts().bytes;
    const isEnd = window.hasInputEnded && goal === window.read;
    return dialect && this.sampler ? { dialect, goal, isEnd } : null;
  }

  private reading({ bytes, endedLines }: Counts): Reading {
    const { drained } = this.pipe.window;
    // Only a fast stream drains, so its lines are many, and near enough to their mean length.
    const lines = endedLines + (drained && (drained * endedLines) / bytes);
    return { time: this.end?.time ?? now(), bytes: bytes + drained, lines, waits: this.waits() };
  }

  private statusOf(counts: Counts & Lengths, scan: Scan | null): Status {
    const { rates, settings, pipe, sampler, end } = this;
    const reading = { ...this.reading(counts), ...(end && { bytes: counts.bytes }), lines: counts.lines };
    const { total } = settings;
    const isComplete =
      scan !== null && !scan.hasGaps && scan.checkedBytes + 1 >= (sampler?.budget.seenBytes ?? 0);
    return {
      name: settings.name,
      ended: end?.ending ?? null,
      seconds: (reading.time - pipe.startedAt) / 1000,
      bytes: counts.bytes,
      lines: counts.lines,
      byteRate: rates.rate(reading, 'bytes', end !== null),
      lineRate: rates.rate(reading, 'lines', end !== null),
      rates: rates.history(),
      lineBytes: counts.lineBytes,
      progress: total?.amount
        ? {
            share: counts[total.unit] / total.amount,
            secondsLeft: this.isHeld
              ? null
              : rates.secondsFor(total.amount - counts[total.unit], total.unit, reading),
          }
        : null,
      waiting: rates.waiting(reading, settings.rateLimit !== null, end !== null),
      bufferShare: Math.min(1, (pipe.window.read - pipe.window.written) / settings.buffer),
      inTransit: this.tap.reader?.state().exit === null || !end ? this.tap.inTransit : undefined,
      dialect: this.dialect,
      checks: {
        malformed: (scan?.malformed ?? 0) + (scan?.openFault ? 1 : 0),
        share: isComplete ? 1 : Math.min(0.999, (scan?.checkedBytes ?? 0) / counts.bytes || 0),
      },
      sampling: scan?.sampling() ?? 1,
      searchHasGaps: [...this.searches.states.values()].some(({ hasGaps }) => hasGaps),
      flow: end ? FREE_FLOW : this.flow,
      command: this.tap.writer?.state(),
      ...this.evidence.facts,
      firstMalformedLine: scan?.findings[0]?.line,
      consumer: this.evidence.postMortem?.exit,
      trace: this.trace?.state,
      isLockstep: this.tap.isLockstep,
      isChecked: settings.check || undefined,
      onlyNull: scan?.keeper.hasOnlyNull && scan.listed > 0 ? (scan.keepsAll ? 'all' : 'sampled') : undefined,
    };
  }
}
