// How the taps of one pipeline end together: one last frame, then the summaries in order. By now this
// tap's pipes are closed, so no data waits on any of it.
import { now, sleep } from '../clock.ts';
import type { Interruption } from '../run.ts';
import type { Company } from './company.ts';
import { isAlive } from './directory.ts';
import { isUpstreamOf } from './kinship.ts';
import type { Peer } from './mesh.ts';

/** A short stream can be over before the next tap has started up. */
const START_UP_MILLISECONDS = 10_000;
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
    const expected = company.surroundings.expected();
    const deadline = now() + START_UP_MILLISECONDS;
    await this.until(() => now() > deadline || expected.every((pid) => mesh.peers.has(pid) || !isAlive(pid)));
    await this.until(() => this.mates().every((mate) => company.hasEnded(mate)));
    await this.until(
      () =>
        !this.isLast ||
        seat.isClosed ||
        seat.isDrawer ||
        (seat.drawer ? !this.mates().some(({ member }) => member === seat.drawer) : mesh.self.seat === null),
    );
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

  /** The taps of this pipeline that can end while we wait for them. */
  private mates(): Peer[] {
    const { kin, mesh, surroundings } = this.company;
    return kin.filter((peer) => {
      const side = isUpstreamOf(mesh.self, peer.member)
        ? 'output'
        : isUpstreamOf(peer.member, mesh.self)
          ? 'input'
          : null;
      return side !== null && (this.company.hasEnded(peer) || !surroundings.isHeldOpen(side));
    });
  }

  private async until(condition: () => boolean): Promise<void> {
    while (!condition() && now() < this.givesUpAt) {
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
