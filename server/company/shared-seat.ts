// Which of the taps on one terminal draws and reads the keys.
import type { Footprint, Member } from './member.ts';
import type { Mesh } from './mesh.ts';

function outranks(one: Member, other: Member): boolean {
  return one.wishes.screen === other.wishes.screen ? one.pid < other.pid : one.wishes.screen;
}

export class SharedSeat {
  private isOpen = false;
  private readonly tidiedAfter = new WeakSet<Member>();

  /** Taps of another pipeline in the same script share the seat, but not the view. */
  constructor(
    private readonly mesh: Mesh,
    private readonly isKin: (member: Member) => boolean,
  ) {}

  get isDrawer(): boolean {
    return this.mesh.self.isDrawer;
  }

  /** Another tap has closed the view, and it stays closed. */
  get isClosed(): boolean {
    return this.mates('all').some((mate) => mate.hasClosedView && this.isKin(mate));
  }

  get drawer(): Member | undefined {
    return this.mates('live').find(({ isDrawer }) => isDrawer);
  }

  /** The tap that was started with `-f`, if it is another one. */
  get fullscreenWisher(): Member | undefined {
    return this.mates('all').find((mate) => mate.wishes.fullscreen && this.isKin(mate));
  }

  get forbidsKeys(): boolean {
    return this.mates('live').some(({ wishes }) => !wishes.keys);
  }

  /** Elections start once the taps that came earlier have answered. */
  open(): void {
    this.isOpen = true;
  }

  /** A drawer stays the drawer for as long as it lives. */
  elect(): void {
    const { self } = this.mesh;
    if (!this.isOpen || self.seat === null) return;
    if (!this.mates('live').some((mate) => mate.isDrawer || outranks(mate, self)))
      this.mesh.announce({ isDrawer: true });
  }

  /** Leaves the terminal to the other taps for good. */
  resign(): void {
    this.mesh.announce({ isDrawer: false, seat: null });
  }

  tell(change: Partial<Pick<Member, 'footprint' | 'hasClosedView'>>): void {
    this.mesh.announce(change);
  }

  /** What a drawer that was killed left on the terminal, once. */
  takeLeftovers(): Footprint | undefined {
    const live = this.mates('live');
    const killed = this.mates('all').find(
      (mate) =>
        !live.includes(mate) &&
        !this.tidiedAfter.has(mate) &&
        (mate.footprint.screen || mate.footprint.keyboard),
    );
    if (killed) this.tidiedAfter.add(killed);
    return killed?.footprint;
  }

  private mates(which: 'all' | 'live'): Member[] {
    const { self, peers } = this.mesh;
    return [...peers.values()]
      .filter(
        ({ member, link }) => self.seat !== null && member.seat === self.seat && (link || which === 'all'),
      )
      .map(({ member }) => member);
  }
}
