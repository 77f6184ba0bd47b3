// What stays of a stage whose records have had to make room.
import { type LiveStage, NO_RECORDS, type Snapshot } from '../../shared/viewer/stage.ts';

export function figuresOf(stage: LiveStage): LiveStage {
  const { status, lengths } = stage.snapshot();
  const snapshot: Snapshot = { status, lengths, epoch: 0, keepsAll: status.bytes === 0, ...NO_RECORDS };
  return {
    id: stage.id,
    feeds: null,
    status: () => status,
    snapshot: () => snapshot,
    fields: () => null,
    evenSample: () => null,
    progress: () => status.bytes,
    command() {},
    searchFor() {},
  };
}
