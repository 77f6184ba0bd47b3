import type { Fields } from '../formats/fields.ts';
import type { Snapshot, Stage } from './stage.ts';

/** Asks each stage once between two refreshes, however many are watching. */
export class StageCache {
  private readonly snapshots = new Map<Stage, Snapshot>();
  private readonly fields = new Map<Stage, Fields | null>();

  snapshotOf(stage: Stage): Snapshot {
    if (!this.snapshots.has(stage)) stage.catchUp?.();
    const snapshot = this.snapshots.get(stage) ?? stage.snapshot();
    this.snapshots.set(stage, snapshot);
    return snapshot;
  }

  fieldsOf(stage: Stage): Fields | null {
    if (!this.fields.has(stage)) this.fields.set(stage, stage.fields());
    return this.fields.get(stage) ?? null;
  }

  clear(): void {
    this.snapshots.clear();
    this.fields.clear();
  }
}
