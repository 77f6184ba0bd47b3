// This tap among the others: it puts their stages in the hub, and keeps them told of its own.
import { EventEmitter } from 'node:events';
import { fstatSync } from 'node:fs';
import { sleep } from '../clock.ts';
import { causeOf } from '../errors.ts';
import { platform } from '../platform/platform.ts';
import type { Context } from '../session.ts';
import type { Hub } from '../viewers/hub.ts';
import { kinOf } from './kinship.ts';
import type { Member, Note } from './member.ts';
import { Mesh, type Peer, type Scope } from './mesh.ts';
import { Publisher } from './publisher.ts';
import { RemoteStage } from './remote-stage.ts';
import { SharedSeat } from './shared-seat.ts';
import { Surroundings } from './surroundings.ts';

/** On a busy machine, a stage may not have been set up when we first look. */
const SECOND_LOOK_MILLISECONDS = 500;
/** How long a tap that has ended waits for others that are still starting, or do not answer. */
export const START_UP_MILLISECONDS = 3000;
/** Taps tell each other that they are alive this often, however long `--interval` is. */
const HEARTBEAT_MILLISECONDS = 500;

async function scopesOf(group: string | null): Promise<Scope[]> {
  // A job stops as a whole, so its taps are only ever slow. Giving up on one could make two draw.
  const job = { name: `job${platform.group()}`, patience: 20_000 };
  if (group === null) return [job];
  const name = (await import('node:crypto')).createHash('sha256').update(group).digest('hex').slice(0, 16);
  return [job, { name, patience: 1000 }];
}

export class Company extends EventEmitter<{ changed: [] }> {
  readonly mesh: Mesh;
  readonly seat: SharedSeat;
  readonly surroundings: Surroundings;
  /** The other taps in this view, in order. */
  kin: Peer[] = [];
  hasJoined = false;
  private heartbeat: NodeJS.Timeout | undefined;
  private readonly stages = new WeakMap<Peer, RemoteStage>();
  private readonly publishers = new WeakMap<Peer, Publisher>();

  /** Looks at the pipeline at once: when data flows, a stage such as `head` may be gone. */
  constructor(
    private readonly context: Context,
    private readonly hub: Hub,
  ) {
    super();
    const { settings, terminals, pipes } = context;
    this.surroundings = new Surroundings(pipes);
    this.mesh = new Mesh({
      pid: process.pid,
      startedAt: Date.now(),
      group: settings.group,
      place: this.surroundings.place,
      seat:
        settings.display !== 'none' && terminals.error ? `${fstatSync(2).rdev} ${platform.group()}` : null,
      wishes: {
        screen: settings.display === 'screen',
        fullscreen: settings.layout === 'fullscreen',
        keys: settings.readsKeys && !terminals.input,
      },
      isDrawer: false,
      footprint: { screen: null, keyboard: null },
      hasClosedView: false,
      hasToldSummary: false,
      isAttended: false,
      expectsOwner: false,
    });
    this.seat = new SharedSeat(this.mesh, ({ pid }) => this.kin.some(({ member }) => member.pid === pid));
  }

  get isAttended(): boolean {
    return this.kin.some(({ link, member }) => link && member.isAttended);
  }

  get expectsOwner(): boolean {
    return this.kin.some(({ link, member }) => link && member.expectsOwner);
  }

  hasEnded(peer: Peer): boolean {
    return peer.link === null || Boolean(this.stages.get(peer)?.status().ended);
  }

  /** A tap that cannot join works alone. */
  async join(ended: Promise<unknown>): Promise<void> {
    const { mesh, hub } = this;
    mesh.on('changed', () => this.regroup()).on('note', (peer, note) => this.hear(peer, note));
    hub.on('refresh', () => this.publish());
    void hub.quit.then(() => {
      for (const { link } of this.kin) link?.send({ type: 'quit' });
    });
    setTimeout(() => this.lookAgain(), SECOND_LOOK_MILLISECONDS);
    try {
      const joined = mesh.join(await scopesOf(this.context.settings.group));
      await Promise.race([joined, ended.then(() => sleep(START_UP_MILLISECONDS))]);
      this.hasJoined = true;
    } catch (error) {
      const isMissed = this.context.settings.group !== null || this.surroundings.expected().length > 0;
      if (isMissed) this.context.messages.say(`cannot join the other taps: ${causeOf(error)}`);
    }
    this.seat.open();
    this.regroup();
  }

  lookAgain(): void {
    this.surroundings.look();
    this.mesh.announce({ place: this.surroundings.place });
    this.regroup();
  }

  private publisherFor(peer: Peer): Publisher {
    const publisher =
      this.publishers.get(peer) ?? new Publisher(peer, this.hub, this.context.settings.group !== null);
    this.publishers.set(peer, publisher);
    return publisher;
  }

  private publish(): void {
    this.mesh.announce({ isAttended: this.hub.isAttended, expectsOwner: this.hub.expectsOwner });
    for (const peer of this.kin) this.publisherFor(peer).publish();
  }

  private beat(): void {
    for (const peer of this.kin) {
      if (!peer.link?.isBusy) peer.link?.send({ type: 'alive' });
      if (this.stages.get(peer)?.missBeat()) this.hub.refresh();
    }
  }

  private hear(peer: Peer, note: Note): void {
    this.stages.get(peer)?.hearBeat();
    if (note.type !== 'status') {
      void this.publisherFor(peer).obey(note);
      return;
    }
    const known = this.stages.get(peer);
    const stage = known ?? new RemoteStage(peer, note.status);
    this.stages.set(peer, stage);
    const progress = stage.progress();
    const isUrgent = stage.hear(note.status, note.details) || !known;
    if (stage.progress() !== progress) this.hub.wake();
    if (!isUrgent) return;
    this.regroup();
    this.hub.refresh();
  }

  private regroup(): void {
    const { mesh, hub } = this;
    const peers = [...mesh.peers.values()];
    const peerOf = (member: Member): Peer | undefined => peers.find((peer) => peer.member === member);
    const ordered = kinOf(
      mesh.self,
      peers.map(({ member }) => member),
    ).map(peerOf);
    const newcomers = ordered.filter((peer) => peer && !this.kin.includes(peer));
    this.kin = ordered.filter((peer) => peer !== undefined);
    if (this.kin.length > 0) this.heartbeat ??= setInterval(() => this.beat(), HEARTBEAT_MILLISECONDS);
    hub.tap.feeds = mesh.self.place.feeds;
    hub.stages = ordered.flatMap((peer) => (peer ? (this.stages.get(peer) ?? []) : hub.tap));
    for (const peer of this.kin) {
      if (newcomers.includes(peer)) this.publisherFor(peer).publish();
      if (!peer.link) this.publisherFor(peer).watchFor([]);
    }
    this.seat.elect();
    this.emit('changed');
  }
}
