// Tells another tap about this one, and does what it asks.
import { compilePattern, type Pattern } from '../records/pattern.ts';
import type { Hub } from '../viewers/hub.ts';
import type { Details, Note } from './member.ts';
import type { Peer } from './mesh.ts';

/** A tap that ends leaves this many of its last records with those who were not following it. */
const PARTING_RECORDS = 200;

export class Publisher {
  private isFollowed = false;
  private wantsFields = false;
  private sent = { epoch: -1, offset: -1 };
  private hasToldEnd = false;

  constructor(
    private readonly peer: Peer,
    private readonly hub: Hub,
    /** A tap of a group may exit before it is asked for anything. */
    private readonly leavesEarly: boolean,
  ) {}

  publish(): void {
    const { link } = this.peer;
    if (!link || this.hasToldEnd) return;
    const { tap } = this.hub;
    const status = this.isFollowed ? this.hub.snapshotOf(tap).status : tap.status();
    if (link.isBusy && !status.ended) return;
    this.hasToldEnd = status.ended !== null;
    link.send({
      type: 'status',
      status,
      details: this.isFollowed || status.ended ? this.details() : undefined,
    });
  }

  async obey(note: Note): Promise<void> {
    const { tap } = this.hub;
    if (note.type === 'command') tap.command(note.command);
    if (note.type === 'search') this.watchFor(await Promise.all(note.patterns.map(compilePattern)));
    if (note.type === 'quit' && tap.status().ended) this.hub.requestQuit();
    if (note.type !== 'follow') return;
    this.isFollowed = true;
    this.wantsFields = note.wantsFields;
    this.hasToldEnd = false;
    if (!note.wantsFields) this.sent.epoch = -1;
    this.publish();
  }

  watchFor(patterns: Pattern[]): void {
    this.hub.tap.watchFor(String(this.peer.member.pid), patterns);
  }

  private details(): Details {
    const { tap } = this.hub;
    const { epoch, history, tail, waiting, lengths } = this.hub.snapshotOf(tap);
    const isReset = epoch !== this.sent.epoch;
    const from = isReset ? 0 : history.findLastIndex(({ offset }) => offset <= this.sent.offset) + 1;
    const unsent = history
      .slice(from)
      .filter(
        ({ keptAs }, index, all) =>
          this.isFollowed || keptAs === 'pinned' || index >= all.length - PARTING_RECORDS,
      );
    this.sent = { epoch, offset: history.at(-1)?.offset ?? -1 };
    return {
      isReset,
      history: unsent,
      tail,
      waiting,
      lengths,
      fields: this.wantsFields || this.leavesEarly ? tap.fields() : null,
    };
  }
}
