// How the taps of one pipeline end together: one last frame, then the summaries in order. By now this
// tap's pipes are closed, so no data waits on any of it. Nor does the script's next line: without a time
// limit, a tap only waits for taps that its shell is waiting for anyway.
import type { EventEmitter } from 'node:events';
import { now, sleep } from '../system/clock.ts';
import type { Interruption } from '../system/signals.ts';
import { stderr } from '../system/stdio.ts';
import type { DrawerElection } from './drawer-election.ts';
import type { Mesh, Peer } from './mesh.ts';
import type { PipelineMap } from './pipeline-map.ts';
import { isAlive } from './socket-folder.ts';
import { isUpstreamOf } from './stage-order.ts';

/** How long the waits may go on after a signal. Ctrl-C reaches every tap, but another signal may be ours alone. */
const INTERRUPTED_MILLISECONDS = { byCtrlC: 3000, otherwise: 1000 };
const POLL_MILLISECONDS = 50;

/** How long a tap that has ended waits for others that are still starting, or do not answer. */
export const START_UP_MILLISECONDS = 3000;
/** After a signal, a terminal that takes nothing for this long is not waited for. */
const FROZEN_MILLISECONDS = 200;

interface KnownPeers extends EventEmitter<{ changed: [] }> {
  mesh: Mesh;
  election: DrawerElection;
  pipelineMap: PipelineMap;
  inView: Peer[];
  hasJoined: boolean;
  isLast: boolean;
  hasEnded(peer: Peer): boolean;
}

export class EndWaits {
  private givesUpAt = Number.POSITIVE_INFINITY;

  constructor(
    private readonly peers: KnownPeers,
    private readonly interruption: Interruption,
  ) {
    void interruption.arrived.then(() => {
      this.givesUpAt =
        now() + INTERRUPTED_MILLISECONDS[interruption.signal === 'SIGINT' ? 'byCtrlC' : 'otherwise'];
    });
  }

  /** Until the rest of the pipeline has ended, and the view is closed or is ours to close. */
  async awaitPipeline(): Promise<void> {
    const { peers } = this;
    const { election, mesh } = peers;
    const expected = peers.hasJoined ? peers.pipelineMap.expected() : [];
    await this.until(
      () => expected.every((pid) => mesh.peers.has(pid) || !isAlive(pid)),
      START_UP_MILLISECONDS,
    );
    await this.until(() => this.ownPipeline().every((other) => peers.hasEnded(other)));
    const isSettled = (): boolean =>
      !this.peers.isLast || election.isClosed || election.isDrawer || mesh.self.terminal === null;
    const isOtherDrawing = (): boolean => this.ownPipeline().some(({ info }) => info === election.drawer);
    await this.until(() => isSettled() || election.drawer !== undefined, START_UP_MILLISECONDS);
    await this.until(() => isSettled() || !isOtherDrawing());
  }

  /** Until the taps upstream have printed their summaries. */
  async awaitTurn(): Promise<void> {
    const { peers } = this;
    const isDone = (other: Peer): boolean =>
      !other.connection || other.info.hasPrintedSummary || !peers.hasEnded(other);
    await this.until(
      () =>
        !this.peers.isLast ||
        this.ownPipeline().every((other) => isDone(other) || !isUpstreamOf(other.info, peers.mesh.self)),
    );
  }

  /** Lets the next tap print, once our summary is on the terminal. */
  async announceSummary(): Promise<void> {
    const isFrozen = this.interruption.arrived.then(() => sleep(FROZEN_MILLISECONDS));
    if (this.peers.inView.length > 0) await Promise.race([stderr.delivered(), isFrozen]);
    this.peers.mesh.announce({ hasPrintedSummary: true });
  }

  /** The taps of our own pipeline. Either of two may have started too late to see the stage between them. */
  private ownPipeline(): Peer[] {
    const { inView, mesh, pipelineMap } = this.peers;
    const { pid, place } = mesh.self;
    if (pipelineMap.keepsPipeOpen) return [];
    return inView.filter(
      ({ info }) => place.pipeline.includes(info.pid) || info.place.pipeline.includes(pid),
    );
  }

  private async until(
    condition: () => boolean,
    milliseconds: number = Number.POSITIVE_INFINITY,
  ): Promise<void> {
    const deadline = now() + milliseconds;
    while (!condition() && now() < Math.min(deadline, this.givesUpAt)) {
      let wake = (): void => {};
      const changed = new Promise<void>((resolve) => {
        wake = resolve;
      });
      this.peers.once('changed', wake);
      await Promise.race([changed, sleep(POLL_MILLISECONDS)]);
      this.peers.off('changed', wake);
    }
  }
}
