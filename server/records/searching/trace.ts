// `--trace` in one stream. It tests every record, so the pump waits for it where it has to.
import type { Filter } from '../../../shared/filters/filter.ts';
import { columnName } from '../../../shared/formats/csv-cells.ts';
import { DETECTION_SIZE } from '../../../shared/formats/detect.ts';
import { type Dialect, formatHasFields, formatLabel } from '../../../shared/formats/dialect.ts';
import type { Sample, TraceState } from '../../../shared/status.ts';
import type { StreamWindow } from '../../pipe/stream-window.ts';
import { readingOf } from '../reading/detector.ts';
import { Search } from './search.ts';

export class Trace {
  private search: Search | undefined;
  private reading = '';
  private how: Pick<TraceState, 'asText' | 'unsearched'> = {};
  private hasObjects = false;
  private judged = 0;

  constructor(
    private readonly filter: Filter,
    private readonly window: StreamWindow,
  ) {
    window.retainFrom(this, 0);
  }

  get first(): Sample | undefined {
    return this.search?.state.matches[0];
  }

  get state(): TraceState {
    const { count = 0, isShallow, isFromStart = true } = this.search?.state ?? {};
    const { first } = this;
    return {
      matches: count,
      first: first ? { line: first.line, offset: first.offset } : null,
      ...this.how,
      ...((isShallow || !isFromStart) && { isPartial: true }),
    };
  }

  /** `dialect` has been judged on the bytes up to `goal`, so another one can only come while they are all at hand. */
  work(dialect: Dialect, goal: number, isEnd: boolean, deadline: number): boolean {
    const applies = this.appliesTo(dialect, goal);
    const reading = `${readingOf(dialect)} ${applies}`;
    if (reading !== this.reading) this.start(dialect, applies);
    this.reading = reading;
    const { search } = this;
    const hasCaughtUp = search?.work(goal, isEnd, deadline) ?? true;
    this.window.retainFrom(
      this,
      search && hasCaughtUp ? Math.max(search.offset, goal - 1) : (search?.offset ?? goal),
    );
    return hasCaughtUp;
  }

  /** The data flows on, and the counts say that they are no longer exact. */
  giveUp(cause: string): void {
    this.search = undefined;
    this.how = { unsearched: cause };
    this.window.retainFrom(this, null);
  }

  private start(dialect: Dialect, applies: boolean): void {
    const filter = applies ? this.filter : this.filter.asText;
    const isBinary = dialect.format === 'binary';
    this.search = filter && !isBinary ? new Search(filter, dialect, this.window, null, true) : undefined;
    const lacking = `this ${formatLabel(dialect)} lacks the query's fields, and the query has no constant`;
    this.how = this.search
      ? applies
        ? {}
        : { asText: filter?.source }
      : { unsearched: isBinary ? dialect.why : lacking };
  }

  /** A query that names fields needs a format that has them. One that names none is about whole lines and values. */
  private appliesTo(dialect: Dialect, goal: number): boolean {
    const { names, asText } = this.filter;
    const { csv, json } = dialect;
    if (!names) return true;
    if (json && !this.hasObjects && this.judged < DETECTION_SIZE) {
      this.judged = Math.min(goal, DETECTION_SIZE);
      this.hasObjects = /\{[\s\0]*"/.test(this.window.head.toString('latin1', 0, this.judged));
    }
    const hasFields = json ? this.hasObjects : formatHasFields(dialect);
    if (names.length === 0) return !hasFields || !asText;
    if (!csv) return hasFields;
    const columns = Array.from({ length: csv.columns }, (_, column) => columnName(csv, column));
    return names.every((name) =>
      columns.some((column) => column === name || column.split('.').includes(name)),
    );
  }
}
