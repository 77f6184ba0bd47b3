// Which of the taps on one terminal draws and reads the keys.

import type { Mesh } from './mesh.ts';
import type { PeerInfo, TerminalChanges } from './protocol.ts';

function outranks(one: PeerInfo, other: PeerInfo): boolean {
  return one.options.panel === other.options.panel ? one.pid < other.pid : one.options.panel;
}

export class DrawerElection {
  private isOpen = false;
  private readonly tidiedAfter = new WeakSet<PeerInfo>();

  /** Taps of another pipeline in the same script share the terminal, but not the view. */
  constructor(
    private readonly mesh: Mesh,
    private readonly isInView: (info: PeerInfo) => boolean,
  ) {}

  get isDrawer(): boolean {
    return this.mesh.self.isDrawer;
  }

  /** Another tap has closed the view, and it stays closed. */
  get isClosed(): boolean {
    return this.others('all').some((other) => other.hasClosedView && this.isInView(other));
  }

  get drawer(): PeerInfo | undefined {
    return this.others('live').find(({ isDrawer }) => isDrawer);
  }

  /** The tap that was started with `-f`, if it is another one. */
  get fullscreenRequester(): PeerInfo | undefined {
    return this.others('all').find((other) => other.options.fullscreen && this.isInView(other));
  }

  get forbidsKeys(): boolean {
    return this.others('live').some(({ options }) => !options.keys);
  }

  /** Elections start once the taps that came earlier have answered. */
  open(): void {
    this.isOpen = true;
  }

  /** A drawer stays the drawer for as long as it lives. */
  elect(): void {
    const { self } = this.mesh;
    if (!this.isOpen || self.terminal === null) return;
    if (!this.others('live').some((other) => other.isDrawer || outranks(other, self)))
      this.mesh.announce({ isDrawer: true });
  }

  /** Leaves the terminal to the other taps for good. */
  resign(): void {
    this.mesh.announce({ isDrawer: false, terminal: null });
  }

  announce(change: Partial<Pick<PeerInfo, 'terminalChanges' | 'hasClosedView'>>): void {
    this.mesh.announce(change);
  }

  /** What a drawer that was killed left on the terminal, once. */
  takeChangesOfKilled(): TerminalChanges | undefined {
    const live = this.others('live');
    const killed = this.others('all').find(
      (other) =>
        !live.includes(other) &&
        !this.tidiedAfter.has(other) &&
        (other.terminalChanges.layout || other.terminalChanges.keyboard),
    );
    if (killed) this.tidiedAfter.add(killed);
    return killed?.terminalChanges;
  }

  private others(which: 'all' | 'live'): PeerInfo[] {
    const { self, peers } = this.mesh;
    return [...peers.values()]
      .filter(
        ({ info, connection }) =>
          self.terminal !== null && info.terminal === self.terminal && (connection || which === 'all'),
      )
      .map(({ info }) => info);
  }
}
