// Another tap, as far as it has told us of itself.
import type { Fields } from '../../shared/formats/fields.ts';
import { type Command, FREE_FLOW, flowAfter, type Status, withoutAnswer } from '../../shared/status.ts';
import { History } from '../records/history.ts';
import type { Pattern } from '../records/pattern.ts';
import type { Snapshot, Stage } from '../tap/stage.ts';
import type { Peer } from './mesh.ts';
import type { Details } from './protocol.ts';

/** Counting beats, not time, leaves out the time that this tap was stopped as well. */
const SILENT_AFTER_BEATS = 3;

export class RemoteStage implements Stage {
  readonly id: string;
  private history = new History();
  private details: Details | undefined;
  private epoch = 0;
  private missedBeats = 0;
  private isFollowed = false;
  private wantsFields = false;
  private searched = '[]';

  constructor(
    private readonly peer: Peer,
    private latest: Status,
  ) {
    this.id = String(peer.info.pid);
  }

  get feeds(): string | null {
    return this.peer.info.place.feeds;
  }

  /** True if the news should not wait for the next refresh. */
  hear(status: Status, details: Details | undefined): boolean {
    const gist = (): string =>
      JSON.stringify([
        this.latest.ended,
        this.latest.consumer,
        this.latest.flow,
        this.epoch,
        this.details?.waiting[0]?.offset,
        !this.details?.fields,
      ]);
    const before = gist();
    if (details?.isReset) [this.history, this.epoch] = [new History(), this.epoch + 1];
    for (const sample of details?.history ?? []) this.history.add(sample);
    this.latest = status;
    this.details = details ? { ...details, history: [] } : this.details;
    return gist() !== before;
  }

  hearBeat(): void {
    this.missedBeats = 0;
  }

  /** True if that was one too many. */
  missBeat(): boolean {
    return ++this.missedBeats === SILENT_AFTER_BEATS;
  }

  progress(): number {
    return this.latest.bytes;
  }

  status(): Status {
    const { latest } = this;
    if (latest.ended) return latest;
    if (!this.peer.connection) return { ...latest, ended: 'lost', flow: FREE_FLOW, byteRate: 0, lineRate: 0 };
    return this.missedBeats < SILENT_AFTER_BEATS ? latest : withoutAnswer(latest);
  }

  /** Records only travel once somebody looks at them. */
  snapshot(): Snapshot {
    if (!this.isFollowed) this.peer.connection?.send({ type: 'follow', wantsFields: false });
    this.isFollowed = true;
    const status = this.status();
    const { lengths = [], tail = [], waiting = [] } = this.details ?? {};
    return {
      status,
      lengths,
      epoch: this.epoch,
      history: this.history.samples,
      tail,
      waiting: status.flow.held ? waiting : [],
    };
  }

  fields(): Fields | null {
    if (!this.wantsFields) this.peer.connection?.send({ type: 'follow', wantsFields: true });
    this.wantsFields = true;
    return this.details?.fields ?? null;
  }

  command(command: Command): void {
    this.peer.connection?.send({ type: 'command', command });
    if (!this.latest.ended) this.latest = { ...this.latest, flow: flowAfter(this.latest.flow, command) };
  }

  watchFor(_asker: string, wanted: Pattern[]): void {
    const patterns = wanted.map(({ source }) => source);
    if (JSON.stringify(patterns) !== this.searched) this.peer.connection?.send({ type: 'search', patterns });
    this.searched = JSON.stringify(patterns);
  }
}
