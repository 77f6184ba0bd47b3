// This process's own stage: the pipe's counts, the analyst's findings and the meter, put together.

import { EventEmitter } from 'node:events';
import type { Dialect } from '../../shared/formats/dialect.ts';
import type { Fields } from '../../shared/formats/fields.ts';
import {
  type Command,
  type Ending,
  type Flow,
  FREE_FLOW,
  flowAfter,
  type Sample,
  type Status,
} from '../../shared/status.ts';
import type { Settings } from '../cli/settings.ts';
import { now } from '../clock.ts';
import { causeOf } from '../errors.ts';
import { type Counts, type Lengths, readCounts, readLengths } from '../pipe/counts.ts';
import type { Waits } from '../pipe/phase.ts';
import type { Pipe } from '../pipe/pipe.ts';
import { Analyst } from '../records/analyst.ts';
import type { Pattern } from '../records/pattern.ts';
import type { Survey } from '../records/survey.ts';
import { Blame } from './blame.ts';
import { BUCKET_MILLISECONDS, Meter, type Reading } from './meter.ts';
import type { Snapshot, Stage } from './stage.ts';

/** How long a frame may wait for the field table to catch up. */
const FIELD_MILLISECONDS = 8;

export class Tap
  extends EventEmitter<{ changed: []; moved: []; ended: []; warning: [string] }>
  implements Stage
{
  readonly id = String(process.pid);
  feeds: string | null = null;
  /** Null once it has failed. */
  analyst: Analyst | null;
  private readonly meter: Meter;
  private readonly meterTimer: NodeJS.Timeout;
  /** Set while the flow is idle. `moved` is emitted when that ends. */
  isAsleep = false;
  private flow: Flow = FREE_FLOW;
  private waiting: Sample[] = [];
  /** The gate's verdict. During a hold it has seen more of the stream than the analyst. */
  private heldDialect: Dialect | null = null;
  private end: { ending: Ending; time: number } | null = null;
  private readonly searches = new Map<string, Pattern[]>();
  private readonly blame: Blame;
  private epoch = 0;
  private surveyed: Survey | null = null;

  constructor(
    private readonly pipe: Pipe,
    private readonly settings: Settings,
  ) {
    super();
    this.blame = new Blame(pipe.ring);
    const none = { ...this.waits(), producer: 0, consumer: 0 };
    this.meter = new Meter({
      // The pipe has yet to start.
      get time() {
        return pipe.startedAt;
      },
      bytes: 0,
      lines: 0,
      waits: none,
    });
    this.meterTimer = setInterval(
      () => this.meter.record(this.reading(readCounts(pipe.ring))),
      BUCKET_MILLISECONDS,
    );

    this.analyst = new Analyst(pipe.ring, settings);
    pipe.on('flow', ({ flow, waiting, dialect, answers }) => {
      if (answers < pipe.commandsSent) return;
      this.adopt(flow);
      if (waiting.length > 0 || !flow.held) this.waiting = waiting;
      this.heldDialect = dialect;
      this.analyse((analyst) => analyst.work());
      this.emit('changed');
    });
    pipe.on('moved', () => {
      if (this.isAsleep) this.keepAnalysing();
    });
    setImmediate(() => this.keepAnalysing());
  }

  get isHeld(): boolean {
    return this.flow.held !== null && !this.end;
  }

  progress(): number {
    return this.pipe.progress;
  }

  status(): Status {
    return this.statusOf(readLengths(this.pipe.ring), this.analyst?.survey ?? null);
  }

  waits(): Waits {
    return this.blame.waits();
  }

  snapshot(): Snapshot {
    if (!this.end) this.analyse((analyst) => analyst.peek());
    const survey = this.analyst?.survey ?? null;
    if (survey !== this.surveyed) this.epoch++;
    this.surveyed = survey;
    const lengths = readLengths(this.pipe.ring);
    const history = survey?.history.samples ?? [];
    const waiting = this.isHeld ? this.waiting.filter(({ offset }) => offset >= lengths.bytes) : [];
    const tail = this.analyse(() => survey?.tail()) ?? [];
    return {
      status: this.statusOf(lengths, survey),
      lengths: lengths.counts,
      epoch: this.epoch,
      history,
      tail,
      waiting,
    };
  }

  fields(): Fields | null {
    const deadline = this.end ? Number.POSITIVE_INFINITY : now() + FIELD_MILLISECONDS;
    const survey = this.analyst?.survey;
    this.analyse(() => survey?.fields.catchUp(survey.dialect, () => now() < deadline));
    return survey?.fields.summary() ?? null;
  }

  /** Shows the result at once: a pump that waits on either side will only answer later. */
  command(command: Command): void {
    this.pipe.command(command);
    this.adopt(flowAfter(this.flow, command));
    this.emit('changed');
  }

  watchFor(asker: string, patterns: Pattern[]): void {
    if (patterns.length > 0) this.searches.set(asker, patterns);
    else this.searches.delete(asker);
    this.analyst?.watchFor([...this.searches.values()].flat());
  }

  finish(ending: Ending, isWhole: boolean, time: number): void {
    if (this.end) return;
    this.end = { ending, time };
    this.blame.excuse(true);
    clearInterval(this.meterTimer);
    this.meter.record(this.reading(readCounts(this.pipe.ring)), true);
    this.analyse((analyst) => analyst.finish(isWhole));
    this.emit('ended');
    this.emit('changed');
  }

  private adopt(flow: Flow): void {
    this.flow = flow;
    this.blame.excuse(flow.held !== null);
    // The record that a breakpoint finds malformed has to be in the count.
    this.analyst?.insist(flow.onMalformed);
  }

  private keepAnalysing(): void {
    if (this.end) return;
    const wasAsleep = this.isAsleep;
    this.isAsleep = false;
    const { pipe } = this;
    const { progress } = pipe;
    const rest = this.analyse((analyst) => analyst.work());
    if (wasAsleep) this.emit('moved');
    if (rest === undefined) return;
    if (rest === 0) {
      setImmediate(() => this.keepAnalysing());
    } else if (Number.isFinite(rest)) {
      setTimeout(() => this.keepAnalysing(), rest);
    } else {
      this.isAsleep = true;
      pipe.announceNextMove();
      if (pipe.progress !== progress) setImmediate(() => this.isAsleep && this.keepAnalysing());
    }
  }

  private analyse<T>(work: (analyst: Analyst) => T): T | undefined {
    try {
      return this.analyst ? work(this.analyst) : undefined;
    } catch (error) {
      this.analyst = null;
      this.pipe.ring.retainFrom(-1);
      this.emit('warning', `records are no longer examined: ${causeOf(error)}`);
      return undefined;
    }
  }

  private reading({ bytes, endedLines }: Counts): Reading {
    return { time: this.end?.time ?? now(), bytes, lines: endedLines, waits: this.waits() };
  }

  private statusOf(counts: Counts & Lengths, survey: Survey | null): Status {
    const { meter, settings, pipe, analyst, end } = this;
    const reading = { ...this.reading(counts), lines: counts.lines };
    const { total } = settings;
    const isComplete =
      survey !== null && !survey.hasGaps && survey.checkedBytes + 1 >= (analyst?.pace.seenBytes ?? 0);
    return {
      name: settings.name,
      ended: end?.ending ?? null,
      seconds: (reading.time - pipe.startedAt) / 1000,
      bytes: counts.bytes,
      lines: counts.lines,
      byteRate: meter.rate(reading, 'bytes', end !== null),
      lineRate: meter.rate(reading, 'lines', end !== null),
      rates: meter.history(),
      lineBytes: counts.lineBytes,
      progress: total
        ? {
            share: counts.bytes / total,
            secondsLeft: this.isHeld ? null : meter.secondsFor(total - counts.bytes, reading),
          }
        : null,
      waiting: meter.waiting(reading, settings.rateLimit !== null),
      bufferShare: Math.min(1, pipe.ring.buffered / settings.buffer),
      dialect: (this.isHeld ? this.heldDialect : null) ?? survey?.dialect ?? this.heldDialect,
      checks: {
        malformed: survey?.malformed ?? 0,
        share: isComplete ? 1 : Math.min(0.999, (survey?.checkedBytes ?? 0) / counts.bytes || 0),
      },
      sampling: survey?.sampling() ?? 1,
      searchHasGaps: analyst?.searchHasGaps ?? false,
      flow: end ? FREE_FLOW : this.flow,
    };
  }
}
