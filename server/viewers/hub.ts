// Where stages and viewers meet. It takes one snapshot for each refresh, however many are watching.

import { EventEmitter } from 'node:events';
import type { Frame } from '../../shared/frame/frame.ts';
import type { GuestLink } from '../../shared/frame/help.ts';
import { now } from '../clock.ts';
import type { Masker } from '../masking/masker.ts';
import type { Snapshot, Stage } from '../tap/stage.ts';
import type { Tap } from '../tap/tap.ts';
import type { Viewer } from './viewer.ts';

const MAX_SHARED_FRAMES = 64;
/** With no bytes moving, only the clock and the charts change, and they do so no faster than this. */
const STILL_MILLISECONDS = 480;
/** After this long the rates and shares have settled too, and only the clock is left. */
const IDLE = { after: 3000, milliseconds: 1000 };

export interface Sharing {
  readonly links: GuestLink[];
  renew(): void;
}

/** `detached` is a viewer with control leaving by its key. */
export class Hub extends EventEmitter<{ refresh: []; detached: [] }> {
  /** Settles when a viewer with control asks to exit after the end of input. */
  readonly quit: Promise<void>;
  requestQuit: () => void = () => {};
  hasQuit = false;
  /** In pipeline order. */
  stages: Stage[];
  readonly viewers = new Set<Viewer>();
  /** How many browsers are connected; null without a server. */
  watching: number | null = null;
  /** Set from when the control link is printed until it is first opened. */
  expectsOwner = false;
  sharing: Sharing | null = null;
  masker: Masker | null = null;
  private readonly snapshots = new Map<Stage, Snapshot>();
  private readonly frames = new Map<string, Frame>();
  private timer: NodeJS.Timeout | undefined;
  private last = { progress: '', movedAt: 0, refreshedAt: 0 };

  constructor(
    readonly tap: Tap,
    private readonly intervalSeconds: number,
  ) {
    super();
    this.setMaxListeners(0);
    this.stages = [tap];
    this.quit = new Promise((resolve) => {
      this.requestQuit = () => {
        this.hasQuit = true;
        resolve();
      };
    });
    tap.on('changed', () => this.refresh());
    tap.on('moved', () => this.wake());
    this.tickAfter(0);
  }

  snapshotOf(stage: Stage): Snapshot {
    const snapshot = this.snapshots.get(stage) ?? stage.snapshot();
    this.snapshots.set(stage, snapshot);
    return snapshot;
  }

  sharedFrame(key: string, build: () => Frame): Frame {
    const frame = this.frames.get(key) ?? build();
    if (this.frames.size < MAX_SHARED_FRAMES) this.frames.set(key, frame);
    return frame;
  }

  get hasEnded(): boolean {
    return this.stages.every((stage) => stage.status().ended);
  }

  /** Whether somebody is here who could release a hold. */
  get isAttended(): boolean {
    return [...this.viewers].some(({ role, isAttended }) => role === 'control' && isAttended);
  }

  updateSearches(): void {
    const viewers = [...this.viewers];
    for (const stage of this.stages) {
      stage.watchFor(
        this.tap.id,
        viewers.flatMap((viewer) => (viewer.stage === stage && viewer.search) || []),
      );
    }
  }

  /** No byte has moved for a while. */
  get isIdle(): boolean {
    return this.tap.isAsleep && now() - this.last.movedAt > IDLE.after;
  }

  /** To be called when bytes may have moved in an idle pipeline, which is otherwise looked at once a second. */
  wake(): void {
    if (now() - this.last.movedAt > IDLE.after && this.intervalSeconds * 1000 < IDLE.milliseconds)
      this.tick();
  }

  private tickAfter(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.tick(), Math.max(milliseconds, this.intervalSeconds * 1000));
  }

  private tick(): void {
    const progress = `${this.stages.map((stage) => stage.progress())} ${this.watching}`;
    const time = now();
    if (progress !== this.last.progress) this.last = { ...this.last, progress, movedAt: time };
    this.tickAfter(this.isIdle ? IDLE.milliseconds : 0);
    if (time - this.last.movedAt > STILL_MILLISECONDS && time - this.last.refreshedAt < STILL_MILLISECONDS)
      return;
    this.last.refreshedAt = time;
    this.refresh();
  }

  refresh(): void {
    this.snapshots.clear();
    this.frames.clear();
    this.updateSearches();
    this.emit('refresh');
  }
}
