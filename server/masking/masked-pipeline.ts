// The guests' copy of every stage. A guest's viewer never holds an original.
import { timeLimit } from '../../shared/clock.ts';
import type { Fields } from '../../shared/formats/fields.ts';
import type { Pipeline, Snapshot, Stage } from '../../shared/viewer/stage.ts';
import { MaskedStage } from './masked-stage.ts';
import type { Rules } from './masker.ts';

export { Reveal } from './reveal.ts';

/** A turn of masking, and the rest before the next while there is more to do. */
const MILLISECONDS = { turn: 10, rest: 20 };

export class MaskedPipeline implements Pipeline {
  private readonly masked = new WeakMap<Stage, MaskedStage>();
  private readonly snapshots = new Map<Stage, Snapshot>();
  private readonly fields = new Map<Stage, Fields | null>();
  private isFresh = false;
  private nextTurn: NodeJS.Timeout | undefined;

  /** `onCaughtUp` is called when the turns in the background have ended. */
  constructor(
    private readonly original: Pipeline,
    readonly rules: Rules,
    private readonly onCaughtUp: () => void,
  ) {}

  get stages(): MaskedStage[] {
    return this.original.stages.map((stage) => {
      const masked =
        this.masked.get(stage) ?? new MaskedStage(stage, this.rules, () => this.original.fieldsOf(stage));
      this.masked.set(stage, masked);
      return masked;
    });
  }

  /** The original has news. Nothing is masked until a guest asks. */
  expire(): void {
    this.isFresh = false;
  }

  snapshotOf(stage: Stage): Snapshot {
    if (!this.isFresh && !this.nextTurn && !this.work()) this.goOn();
    const snapshot = this.snapshots.get(stage) ?? stage.snapshot();
    this.snapshots.set(stage, snapshot);
    return snapshot;
  }

  fieldsOf(stage: Stage): Fields | null {
    if (!this.fields.has(stage)) this.fields.set(stage, stage.fields());
    return this.fields.get(stage) ?? null;
  }

  /** One turn. A stage waits for those before it, whose secrets it may repeat. True once all is masked. */
  work(): boolean {
    const isLate = timeLimit(MILLISECONDS.turn);
    const { stages } = this;
    this.isFresh = true;
    this.snapshots.clear();
    this.fields.clear();
    return stages.every((stage, index) => {
      stage.isReady = true;
      return stage.work(
        this.original.snapshotOf(stage.original),
        stages.slice(0, index),
        index === stages.length - 1,
        isLate,
      );
    });
  }

  private goOn(): void {
    this.nextTurn = setTimeout(() => {
      this.nextTurn = undefined;
      if (this.work()) this.onCaughtUp();
      else this.goOn();
    }, MILLISECONDS.rest);
  }
}
