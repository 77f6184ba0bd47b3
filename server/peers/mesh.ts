// Connects to every other tap in a scope. Each listens before it looks, so of any two, one finds the other.
import { EventEmitter } from 'node:events';
import { rmSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { sleep } from '../system/clock.ts';
import { Connection } from './connection.ts';
import { MAX_TAPS, type PeerInfo, type PeerMessage } from './protocol.ts';
import { SocketFolder } from './socket-folder.ts';

const FLUSH_MILLISECONDS = 1000;

export interface Scope {
  name: string;
  /** How long to wait for an answer, which a tap that is stopped never gives. */
  answerMilliseconds: number;
}

export interface Peer {
  info: PeerInfo;
  /** Null once it has gone. */
  connection: Connection | null;
}

export class Mesh extends EventEmitter<{ changed: []; message: [Peer, PeerMessage] }> {
  readonly peers = new Map<number, Peer>();
  private readonly servers: Server[] = [];
  /** Two taps that find each other at once have two connections. */
  private readonly connections = new Map<Connection, Peer | null>();

  constructor(readonly self: PeerInfo) {
    super();
  }

  /** Settles once the taps that were there first have answered. */
  async join(scopes: Scope[]): Promise<void> {
    const folder = new SocketFolder();
    for (const { name } of scopes) await this.listen(folder.socketOf(name, process.pid));
    const answers = scopes.flatMap(({ name, answerMilliseconds }) =>
      folder
        .othersIn(name)
        .slice(0, MAX_TAPS)
        .map((pid) =>
          Promise.race([this.meet(connect(folder.socketOf(name, pid)), true), sleep(answerMilliseconds)]),
        ),
    );
    await Promise.all(answers);
  }

  announce(change: Partial<PeerInfo>): void {
    const keys = Object.keys(change) as (keyof PeerInfo)[];
    if (keys.every((key) => JSON.stringify(change[key]) === JSON.stringify(this.self[key]))) return;
    Object.assign(this.self, change);
    for (const connection of this.connections.keys()) connection.send({ type: 'info', info: this.self });
  }

  async leave(): Promise<void> {
    for (const server of this.servers) server.close();
    await Promise.race([
      Promise.all([...this.connections.keys()].map((connection) => connection.flushed())),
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
        this.connections.set(connection, null);
        connection.send({ type: 'info', info: this.self });
      };

      const connection = new Connection(socket, (message) => {
        if (!this.connections.has(connection)) greet();
        const peer =
          this.connections.get(connection) ??
          (message.type === 'info' ? this.admit(message.info, connection) : null);
        if (!peer) return;

        if (message.type !== 'info') this.emit('message', peer, message);
        // Both connections carry every announcement, and the slower one would bring back old news.
        else if (peer.connection === connection) {
          peer.info = message.info;
          this.emit('changed');
        }
        resolve();
      });
      if (isCaller) greet();
      void connection.closed.then(() => {
        this.part(connection);
        resolve();
      });
    });
  }

  private admit(info: PeerInfo, connection: Connection): Peer {
    const known = this.peers.get(info.pid);
    const peer = known?.connection ? known : { info, connection };
    const gone = [...this.peers.values()].find((other) => other.connection === null);
    if (gone && this.peers.size >= MAX_TAPS) this.peers.delete(gone.info.pid);
    this.peers.set(info.pid, peer);
    this.connections.set(connection, peer);
    return peer;
  }

  private part(connection: Connection): void {
    const peer = this.connections.get(connection);
    this.connections.delete(connection);
    if (!peer || [...this.connections.values()].includes(peer)) return;
    peer.connection = null;
    this.emit('changed');
  }
}
