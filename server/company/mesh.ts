// Connects to every other tap in a scope. Each listens before it looks, so of any two, one finds the other.
import { EventEmitter } from 'node:events';
import { rmSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { sleep } from '../clock.ts';
import { Directory } from './directory.ts';
import { Link } from './link.ts';
import { MAX_TAPS, type Member, type Note } from './member.ts';

const FLUSH_MILLISECONDS = 1000;

export interface Scope {
  name: string;
  /** How long to wait for an answer, which a tap that is stopped never gives. */
  patience: number;
}

export interface Peer {
  member: Member;
  /** Null once it has gone. */
  link: Link | null;
}

export class Mesh extends EventEmitter<{ changed: []; note: [Peer, Note] }> {
  readonly peers = new Map<number, Peer>();
  private readonly servers: Server[] = [];
  /** Two taps that find each other at once have two links. */
  private readonly links = new Map<Link, Peer | null>();

  constructor(readonly self: Member) {
    super();
  }

  /** Settles once the taps that were there first have answered. */
  async join(scopes: Scope[]): Promise<void> {
    const directory = new Directory();
    for (const { name } of scopes) await this.listen(directory.socketOf(name, process.pid));
    const answers = scopes.flatMap(({ name, patience }) =>
      directory
        .othersIn(name)
        .slice(0, MAX_TAPS)
        .map((pid) =>
          Promise.race([this.meet(connect(directory.socketOf(name, pid)), true), sleep(patience)]),
        ),
    );
    await Promise.all(answers);
  }

  announce(change: Partial<Member>): void {
    const keys = Object.keys(change) as (keyof Member)[];
    if (keys.every((key) => JSON.stringify(change[key]) === JSON.stringify(this.self[key]))) return;
    Object.assign(this.self, change);
    for (const link of this.links.keys()) link.send({ type: 'member', member: this.self });
  }

  async leave(): Promise<void> {
    for (const server of this.servers) server.close();
    await Promise.race([
      Promise.all([...this.links.keys()].map((link) => link.flushed())),
      sleep(FLUSH_MILLISECONDS),
    ]);
  }

  private listen(path: string): Promise<void> {
    rmSync(path, { force: true });
    const server = createServer((socket) => void this.meet(socket, false));
    server.maxConnections = MAX_TAPS;
    this.servers.push(server);
    return new Promise((resolve, reject) => server.on('error', reject).listen(path, resolve));
  }

  /** The one that is called answers only once it knows the caller, so both cannot think themselves alone. */
  private meet(socket: Socket, isCaller: boolean): Promise<void> {
    return new Promise((resolve) => {
      const greet = (): void => {
        this.links.set(link, null);
        link.send({ type: 'member', member: this.self });
      };

      const link = new Link(socket, (note) => {
        if (!this.links.has(link)) greet();
        const peer = this.links.get(link) ?? (note.type === 'member' ? this.admit(note.member, link) : null);
        if (!peer) return;

        if (note.type !== 'member') this.emit('note', peer, note);
        // Both links carry every announcement, and the slower one would bring back old news.
        else if (peer.link === link) {
          peer.member = note.member;
          this.emit('changed');
        }
        resolve();
      });
      if (isCaller) greet();
      void link.closed.then(() => {
        this.part(link);
        resolve();
      });
    });
  }

  private admit(member: Member, link: Link): Peer {
    const known = this.peers.get(member.pid);
    const peer = known?.link ? known : { member, link };
    const gone = [...this.peers.values()].find((other) => other.link === null);
    if (gone && this.peers.size >= MAX_TAPS) this.peers.delete(gone.member.pid);
    this.peers.set(member.pid, peer);
    this.links.set(link, peer);
    return peer;
  }

  private part(link: Link): void {
    const peer = this.links.get(link);
    this.links.delete(link);
    if (!peer || [...this.links.values()].includes(peer)) return;
    peer.link = null;
    this.emit('changed');
  }
}
