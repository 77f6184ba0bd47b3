// What viewers need of a tap, be it in this process or in another.
import { traceOf } from '../diagnosis/trace.ts';
import type { Filter } from '../filters/filter.ts';
import type { Fields } from '../formats/fields.ts';
import type { StageRow, TraceSummary } from '../frame/frame.ts';
import type { LengthCounts } from '../histogram.ts';
import type { Command, EvenSample, Sample, ScriptState, SearchState, Status } from '../status.ts';

export interface Snapshot {
  status: Status;
  lengths: LengthCounts;
  /** Changes when the history starts over, in another dialect. */
  epoch: number;
  history: readonly Sample[];
  /** The newest records, which the history may yet pass over. */
  tail: Sample[];
  /** The next records to go, while the flow is held. */
  waiting: Sample[];
  /** Whether the history has every record so far. */
  keepsAll: boolean;
  /** Later records have yet to be masked. */
  isMasking?: boolean;
  /** By the text of their filter. */
  searches: Map<string, SearchState>;
}

export const NO_RECORDS = { history: [], tail: [], waiting: [], searches: new Map() };

export interface Stage {
  readonly id: string;
  /** The command that reads its output, if known. */
  readonly feeds: string | null;
  status(): Status;
  /** Reads the newest records, ahead of a snapshot. */
  catchUp?(): void;
  snapshot(): Snapshot;
  fields(): Fields | null;
  evenSample(): EvenSample | null;
}

/** One that can be acted on, which a guest's copy and a saved one cannot. */
export interface LiveStage extends Stage {
  /** A number that grows whenever bytes move. It costs next to nothing. */
  progress(): number;
  command(command: Command): void;
  /** Searches for these, and for no others that the same tap's viewers had asked for. One that is not shown may save its work. */
  searchFor(asker: string, filters: Filter[], isShown?: boolean): void;
}

/** The stages in order. All that look at one moment get the same answers. */
export interface Pipeline {
  readonly stages: readonly Stage[];
  /** Set where the stages are those of several pipelines. */
  readonly script?: ScriptState | null;
  snapshotOf(stage: Stage): Snapshot;
  fieldsOf(stage: Stage): Fields | null;
}

/** Stages without a name are numbered. */
export function stageLabel({ name }: Status, index: number): string {
  return name ?? `#${index + 1}`;
}

/** `chosen` is the stage that is shown, with the status that its view has. */
export function stageRows(stages: readonly Stage[], chosen?: { stage: Stage; status: Status }): StageRow[] {
  return stages.map((stage, index) => {
    const isChosen = stage === chosen?.stage;
    const status = isChosen ? chosen.status : stage.status();
    return { id: stage.id, label: stageLabel(status, index), isChosen, feeds: stage.feeds, status };
  });
}

export function traceIn(pipeline: Pipeline, rows: StageRow[]): TraceSummary | null {
  return traceOf(rows, (id) => {
    const stage = pipeline.stages.find((one) => one.id === id);
    return stage ? pipeline.snapshotOf(stage).history : [];
  });
}

/** With no cache, for stages that have ended. */
export function pipelineOf(stages: readonly Stage[]): Pipeline {
  return { stages, snapshotOf: (stage) => stage.snapshot(), fieldsOf: (stage) => stage.fields() };
}
