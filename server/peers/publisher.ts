// Tells another tap about this one, and does what it asks.
import { compilePattern, type Pattern } from '../records/pattern.ts';
import type { Hub } from '../viewers/hub.ts';
import type { Peer } from './mesh.ts';
import type { Details, PeerMessage } from './protocol.ts';

/** A tap that ends leaves this many of its last records with those who were not following it. */
const LAST_RECORDS = 200;

export class Publisher {
  private isFollowed = false;
  private wantsFields = false;
  private sent = { epoch: -1, offset: -1 };
  private hasSentEnd = false;

  constructor(
    private readonly peer: Peer,
    private readonly hub: Hub,
    /** A tap of a group may exit before it is asked for anything. */
    private readonly leavesEarly: boolean,
  ) {}

  publish(): void {
    const { connection } = this.peer;
    if (!connection || this.hasSentEnd) return;
    const stage = this.hub.home;
    const status = this.isFollowed ? this.hub.snapshotOf(stage).status : stage.status();
    if (connection.isBusy && !status.ended) return;
    this.hasSentEnd = status.ended !== null;
    connection.send({
      type: 'status',
      status,
      details: this.isFollowed || status.ended ? this.details() : undefined,
    });
  }

  async obey(message: PeerMessage): Promise<void> {
    const stage = this.hub.home;
    if (message.type === 'command') stage.command(message.command);
    if (message.type === 'search') this.watchFor(await Promise.all(message.patterns.map(compilePattern)));
    if (message.type === 'quit' && stage.status().ended) this.hub.requestQuit();
    if (message.type !== 'follow') return;
    this.isFollowed = true;
    this.wantsFields = message.wantsFields;
    this.hasSentEnd = false;
    if (!message.wantsFields) this.sent.epoch = -1;
    this.publish();
  }

  watchFor(patterns: Pattern[]): void {
    this.hub.home.watchFor(String(this.peer.info.pid), patterns);
  }

  private details(): Details {
    const stage = this.hub.home;
    const { epoch, history, tail, waiting, lengths } = this.hub.snapshotOf(stage);
    const isReset = epoch !== this.sent.epoch;
    const from = isReset ? 0 : history.findLastIndex(({ offset }) => offset <= this.sent.offset) + 1;
    const unsent = history
      .slice(from)
      .filter(
        ({ keptAs }, index, all) =>
          this.isFollowed || keptAs === 'pinned' || index >= all.length - LAST_RECORDS,
      );
    this.sent = { epoch, offset: history.at(-1)?.offset ?? -1 };
    return {
      isReset,
      history: unsent,
      tail,
      waiting,
      lengths,
      fields: this.wantsFields || this.leavesEarly ? stage.fields() : null,
    };
  }
}
