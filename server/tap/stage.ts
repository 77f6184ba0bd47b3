// What viewers need of a tap, be it in this process or in another.
import type { Fields } from '../../shared/formats/fields.ts';
import type { LengthCounts } from '../../shared/histogram.ts';
import type { Command, Sample, Status } from '../../shared/status.ts';
import type { Pattern } from '../records/pattern.ts';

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
}

export interface Stage {
  readonly id: string;
  /** The command that reads its output, if known. */
  readonly feeds: string | null;
  /** A number that grows whenever bytes move. It costs next to nothing. */
  progress(): number;
  status(): Status;
  snapshot(): Snapshot;
  fields(): Fields | null;
  command(command: Command): void;
  /** From now on, keeps every record that matches one of these, for the viewers of the tap that asks. */
  watchFor(asker: string, patterns: Pattern[]): void;
}

/** Stages without a name are numbered. */
export function stageLabel({ name }: Status, index: number): string {
  return name ?? `#${index + 1}`;
}
