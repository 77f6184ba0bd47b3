// Where stages and viewers meet. It takes one snapshot for each refresh, however many are watching.
import { EventEmitter } from 'node:events';
import type { Snapshot, Stage } from '../tap/stage.ts';
import type { Tap } from '../tap/tap.ts';

export class Hub extends EventEmitter<{ refresh: [] }> {
  /** Settles when a viewer with control asks to exit after the end of input. */
  readonly quit: Promise<void>;
  requestQuit: () => void = () => {};
  /** How many browsers are connected; null without a server. */
  watching: number | null = null;
  private readonly snapshots = new Map<Stage, Snapshot>();

  constructor(
    readonly tap: Tap,
    intervalSeconds: number,
  ) {
    super();
    this.setMaxListeners(0);
    this.quit = new Promise((resolve) => {
      this.requestQuit = resolve;
    });
    tap.on('changed', () => this.refresh());
    setInterval(() => this.refresh(), intervalSeconds * 1000);
  }

  snapshotOf(stage: Stage): Snapshot {
    const snapshot = this.snapshots.get(stage) ?? stage.snapshot();
    this.snapshots.set(stage, snapshot);
    return snapshot;
  }

  get hasEnded(): boolean {
    return this.snapshotOf(this.tap).status.ended !== null;
  }

  refresh(): void {
    this.snapshots.clear();
    this.emit('refresh');
  }
}
