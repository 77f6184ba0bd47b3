// The guests' copy of every stage. A guest's viewer never holds an original.
import { timeLimit, turnLimit } from '../../shared/clock.ts';
import type { Fields } from '../../shared/formats/fields.ts';
import type { ScriptState } from '../../shared/status.ts';
import type { Pipeline, Snapshot, Stage } from '../../shared/viewer/stage.ts';
import { StageCache } from '../../shared/viewer/stage-cache.ts';
import { MaskedStage } from './masked-stage.ts';
import { Masker, type Rules } from './masker.ts';
import { READS_SECRET } from './shapes.ts';

/** A turn of masking, the rest before the next while there is more to do, and how long that outlasts the guests. */
const MILLISECONDS = { turn: 10, rest: 20, unasked: 10_000 };

export class MaskedPipeline implements Pipeline {
  private readonly masked = new WeakMap<Stage, MaskedStage>();
  private readonly cache = new StageCache();
  private readonly masker: Masker;
  private readonly scripts = new WeakMap<ScriptState, ScriptState>();
  private isFresh = false;
  private isUnasked = (): boolean => true;
  private nextTurn: NodeJS.Timeout | undefined;

  /** `onCaughtUp` is called when the turns in the background have ended. */
  constructor(
    private readonly original: Pipeline,
    readonly rules: Rules,
    private readonly onCaughtUp: () => void,
  ) {
    this.masker = new Masker(rules);
  }

  get stages(): MaskedStage[] {
    return this.original.stages.map((stage) => {
      const masked =
        this.masked.get(stage) ?? new MaskedStage(stage, this.rules, () => this.original.fieldsOf(stage));
      this.masked.set(stage, masked);
      return masked;
    });
  }

  get script(): ScriptState | null {
    const { script } = this.original;
    if (!script || this.scripts.has(script)) return (script && this.scripts.get(script)) ?? null;
    const rows = script.rows.map((row) =>
      row.line ? { ...row, text: this.masker.freeText(row.text) } : row,
    );
    this.scripts.set(script, { ...script, name: this.masker.text(script.name), rows });
    return this.script;
  }

  /** The original has news. Nothing is masked until a guest asks. */
  expire(): void {
    this.isFresh = false;
  }

  snapshotOf(stage: Stage): Snapshot {
    this.isUnasked = timeLimit(MILLISECONDS.unasked);
    if (!this.isFresh && !this.nextTurn && !this.work()) this.goOn();
    return this.cache.snapshotOf(stage);
  }

  fieldsOf(stage: Stage): Fields | null {
    return this.cache.fieldsOf(stage);
  }

  /** One turn. A stage waits for those before it, whose secrets it may repeat. True once all is masked. */
  work(): boolean {
    const isLate = turnLimit(MILLISECONDS.turn);
    const all = this.stages;
    const rows = this.original.script?.rows;
    const pipelines = rows?.map((row) => all.filter(({ id }) => row.stages.includes(id))) ?? [all];
    this.isFresh = true;
    this.cache.clear();
    return pipelines.every((stages) => {
      const reader = stages.findLastIndex((stage) => READS_SECRET.test(stage.masker.place.command.text));
      const work = (stage: MaskedStage, at: number): boolean =>
        stage.work(this.original.snapshotOf(stage.original), at < reader, isLate, stages[at - 1]);
      return stages.every(work);
    });
  }

  /** Turn after turn, with no rest. False if time ran out first. */
  async workUntil(isLate: () => boolean): Promise<boolean> {
    while (!this.work()) {
      if (isLate()) return false;
      await new Promise(setImmediate);
    }
    return true;
  }

  private goOn(): void {
    this.nextTurn = setTimeout(() => {
      this.nextTurn = undefined;
      if (this.work()) this.onCaughtUp();
      else if (!this.isUnasked()) this.goOn();
    }, MILLISECONDS.rest);
  }
}
