// How the taps of one pipeline end together: one last frame, then the summaries in order. By now this
// tap's pipes are closed, so no data waits on any of it. Nor does the script's next line: without a time
// limit, a tap only waits for taps that its shell is waiting for anyway.
import { now, sleep } from '../clock.ts';
import type { Interruption } from '../run.ts';
import { type Company, START_UP_MILLISECONDS } from './company.ts';
import { isAlive } from './directory.ts';
import { isUpstreamOf } from './kinship.ts';
import type { Peer } from './mesh.ts';

/** How long the waits may go on after a signal. Ctrl-C reaches every tap, but another signal may be ours alone. */
const INTERRUPTED_MILLISECONDS = { byCtrlC: 3000, otherwise: 1000 };
const POLL_MILLISECONDS = 50;

export class Parting {
  private givesUpAt = Number.POSITIVE_INFINITY;

  constructor(
    private readonly company: Company,
    interruption: Interruption,
  ) {
    void interruption.arrived.then(() => {
      this.givesUpAt =
        now() + INTERRUPTED_MILLISECONDS[interruption.signal === 'SIGINT' ? 'byCtrlC' : 'otherwise'];
    });
  }

  /** Until the rest of the pipeline has ended, and the view is closed or is ours to close. */
  async awaitPipeline(): Promise<void> {
    const { company } = this;
    const { seat, mesh } = company;
    company.lookAgain();
    const expected = company.hasJoined ? company.surroundings.expected() : [];
    await this.until(
      () => expected.every((pid) => mesh.peers.has(pid) || !isAlive(pid)),
      START_UP_MILLISECONDS,
    );
    await this.until(() => this.mates().every((mate) => company.hasEnded(mate)));
    const isSettled = (): boolean =>
      !this.isLast || seat.isClosed || seat.isDrawer || mesh.self.seat === null;
    const isMateDrawing = (): boolean => this.mates().some(({ member }) => member === seat.drawer);
    await this.until(() => isSettled() || seat.drawer !== undefined, START_UP_MILLISECONDS);
    await this.until(() => isSettled() || !isMateDrawing());
  }

  /** No other tap on this terminal has more to show. */
  get isLast(): boolean {
    const { company } = this;
    return company.kin.every((peer) => company.hasEnded(peer) || peer.member.seat !== company.mesh.self.seat);
  }

  async awaitTurn(): Promise<void> {
    const { company } = this;
    const isDone = (mate: Peer): boolean =>
      !mate.link || mate.member.hasToldSummary || !company.hasEnded(mate);
    await this.until(
      () =>
        !this.isLast ||
        this.mates().every((mate) => isDone(mate) || !isUpstreamOf(mate.member, company.mesh.self)),
    );
  }

  /** The taps of our own pipeline. Either of two may have started too late to see the stage between them. */
  private mates(): Peer[] {
    const { kin, mesh, surroundings } = this.company;
    const { pid, place } = mesh.self;
    if (surroundings.keepsPipeOpen) return [];
    return kin.filter(
      ({ member }) => place.pipeline.includes(member.pid) || member.place.pipeline.includes(pid),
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
      this.company.once('changed', wake);
      await Promise.race([changed, sleep(POLL_MILLISECONDS)]);
      this.company.off('changed', wake);
    }
  }
}
