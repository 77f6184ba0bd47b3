// One person's view of the pipeline, whichever surface they look through. What a guest may not do ends here.
import type { Size } from '../../shared/cells/layout.ts';
import { buildFrame } from '../../shared/content/build-frame.ts';
import { currentSample, cutNote, type Listing } from '../../shared/content/listing.ts';
import { adviceOn } from '../../shared/filters/advice.ts';
import { compileFilter, type Filter, type Mistake } from '../../shared/filters/filter.ts';
import type { Fields } from '../../shared/formats/fields.ts';
import { diagnosisOf } from '../../shared/frame/diagnosis.ts';
import type { Frame, Notice, StageRow, SurfaceState } from '../../shared/frame/frame.ts';
import { type Input, layoutOf, type Prompt, type View } from '../../shared/frame/view.ts';
import { type Effect, update } from '../../shared/input/keys.ts';
import { withStage } from '../../shared/input/moves.ts';
import { promptFor } from '../../shared/input/prompt.ts';
import { fieldsSize } from '../../shared/panes/fields.ts';
import type { Role } from '../../shared/protocol.ts';
import type { Command, EvenSample, Status } from '../../shared/status.ts';
import { now } from '../system/clock.ts';
import { causeOf } from '../system/errors.ts';
import { type Snapshot, type Stage, stageLabel } from '../tap/stage.ts';
import type { Hub } from './hub.ts';
import { RecordList, unusualOnly } from './record-list.ts';

const NOTICE_MILLISECONDS = 4000;
const MAX_HISTORY = 50;

export interface Surface {
  leave(): void;
  redraw(): void;
  /** Returns what to tell the user of where the text went. */
  copy(text: string): string;
}

export class Viewer {
  /** Whether its keys reach us, or soon will. */
  canRelease = true;
  private readonly recordList = new RecordList();
  private shown: Frame | null = null;
  private notice: (Notice & { at: number }) | null = null;
  private history: string[] = [];
  private diagnosed = '';
  /** Its user has chosen a stage or a record, and would not want the view changed for anything but a crash. */
  private isSteered = false;
  private heldStage: string | undefined;

  constructor(
    private readonly hub: Hub,
    private readonly surface: Surface,
    public view: View,
    readonly role: Role,
  ) {
    hub.viewers.add(this);
    if (view.filter !== '') void this.applyFilter('');
  }

  get stage(): Stage {
    const { stages, home } = this.hub;
    return stages.find(({ id }) => id === this.view.stage) ?? stages[0] ?? home;
  }

  /** What this viewer wants caught from the whole stream. A guest only searches the history. */
  get search(): Filter | null {
    return this.role === 'control' ? this.recordList.filter : null;
  }

  frame(size: Size, surface: SurfaceState, layout?: View['layout']): Frame {
    this.turnToHold();
    this.turnToDiagnosis(size);
    if (this.notice && !this.view.prompt && now() - this.notice.at > NOTICE_MILLISECONDS) this.notice = null;
    const compact = layout === 'compact' ? { ...this.view, layout, overlay: null } : this.view;
    const view = surface.isFinal && this.snapshot().status.consumer ? { ...compact, cursor: null } : compact;
    const build = (): Frame => this.build(size, surface, view);
    // Most viewers just follow the stream, and those alike in size and role can share a frame.
    const isCommon = view.cursor === null && view.filter === '' && !this.notice;
    this.shown = isCommon
      ? this.hub.sharedFrame(JSON.stringify([size, surface, view, this.role]), build)
      : build();
    return this.shown;
  }

  input(input: Input): void {
    // Keys may still follow the one that detached.
    if (!this.shown || !this.hub.viewers.has(this)) return;
    const before = this.view;
    const scene = {
      frame: { ...this.shown, status: this.seen(this.stage.status()) },
      samples: this.listing().samples,
      history: this.history,
    };
    const { view, effect } = update(before, input, scene);
    this.view = view;
    this.isSteered ||= view.stage !== before.stage || view.cursor !== null;
    this.notice = null;
    if (before.prompt && !view.prompt) this.remember(before.prompt.text);
    if (view.filter !== before.filter) this.remember(view.filter);
    if (view.filter !== before.filter) void this.applyFilter(before.filter);
    if (effect) this.perform(effect);
  }

  close(): void {
    this.hub.viewers.delete(this);
  }

  private get masker(): Hub['masker'] {
    return this.role === 'guest' ? this.hub.masker : null;
  }

  private seen(status: Status): Status {
    return this.masker?.status(status) ?? status;
  }

  private snapshot(): Snapshot {
    const snapshot = this.hub.snapshotOf(this.stage);
    return this.masker?.snapshot(snapshot) ?? snapshot;
  }

  private fields(): Fields | null {
    const fields = this.hub.fieldsOf(this.stage);
    return fields && (this.masker?.fields(fields) ?? fields);
  }

  private evenSample(): EvenSample | null {
    const even = this.stage.evenSample();
    return even && (this.masker?.evenSample(even, this.stage.status().dialect) ?? even);
  }

  private remember(text: string): void {
    if (text !== '')
      this.history = [text, ...this.history.filter((other) => other !== text)].slice(0, MAX_HISTORY);
  }

  private withAdvice(listing: Listing, { dialect }: Status): Listing {
    const { matches } = listing;
    const { filter } = this.recordList;
    const fields = filter && matches?.count === 0 && matches.share === null && this.fields();
    return fields ? { ...listing, matches: { ...matches, ...adviceOn(filter, fields, dialect) } } : listing;
  }

  private listing(): Listing {
    return this.recordList.listing(this.stage.id, this.snapshot(), this.view);
  }

  /** `chosen` is the status of the stage that is shown. */
  private rows(chosen: Status): StageRow[] {
    const { stage } = this;
    return this.hub.stages.map((one, index) => {
      const status = one === stage ? chosen : this.seen(one.status());
      const feeds = one.feeds && (this.masker?.text(one.feeds) ?? one.feeds);
      return { id: one.id, label: stageLabel(status, index), isChosen: one === stage, feeds, status };
    });
  }

  private build(size: Size, surface: SurfaceState, view: View): Frame {
    const { hub } = this;
    const { status, lengths } = this.snapshot();
    const mayControl = this.role === 'control';
    const links = (mayControl && hub.sharing?.links) || [];
    const rows = this.rows(status);
    const stages = rows.length > 1 || status.command ? rows : [];
    const seat = {
      ...surface,
      mayControl,
      shares: links.length > 0,
      watching: mayControl ? hub.watching : null,
    };
    const fields = layoutOf(view) === 'fullscreen' ? this.fields() : null;
    const notice = this.notice && { text: this.notice.text, isError: this.notice.isError };
    return buildFrame(
      {
        size,
        view,
        status,
        seat,
        stages,
        diagnosis: diagnosisOf(rows),
        fieldsSize: fields && fieldsSize(fields),
      },
      {
        listing: surface.isFinal ? unusualOnly(this.listing()) : this.withAdvice(this.listing(), status),
        lengths,
        fields,
        evenSample: () => this.evenSample(),
        links,
        notice,
      },
    );
  }

  /** A breakpoint in another stage brings that stage up. */
  private turnToHold(): void {
    const held =
      this.hub.stages.length > 1 ? this.hub.stages.find((stage) => stage.status().flow.held) : undefined;
    if (held && held.id !== this.heldStage && !this.stage.status().flow.held)
      this.view = withStage(this.view, held.id);
    this.heldStage = held?.id;
  }

  /** A diagnosis brings up its stage, and there the last unusual record. Each does so once. */
  private turnToDiagnosis({ height }: Size): void {
    const rows = this.rows(this.snapshot().status);
    const { stage } = diagnosisOf(rows) ?? {};
    const unusual = rows.find(({ id }) => id === stage)?.status.consumer?.unusual;
    const key = `${stage} ${unusual}`;
    if (stage === undefined || key === this.diagnosed || (this.isSteered && !unusual)) return;
    this.diagnosed = key;
    if (stage !== this.stage.id) this.view = withStage(this.view, stage);
    const cursor = unusual ? this.listing().samples.findLast((sample) => sample.unusual)?.offset : undefined;
    if (cursor !== undefined) this.view = { ...this.view, cursor, cursorRow: height >> 3 };
  }

  private tell(text: string, isError: boolean = false): void {
    this.notice = { text, isError, at: now() };
  }

  /** A mistake goes back into its prompt, with the cursor at its place. */
  private async compile(kind: Prompt['kind'], text: string): Promise<Filter | null> {
    try {
      return await compileFilter(text);
    } catch (error) {
      this.view = { ...this.view, overlay: null, prompt: promptFor(kind, text, (error as Mistake).at) };
      this.tell(causeOf(error), true);
      return null;
    }
  }

  private async applyFilter(fallback: string): Promise<void> {
    const { filter } = this.view;
    const compiled = filter === '' ? null : await this.compile('filter', filter);
    if (filter !== this.view.filter) return;
    if (compiled || filter === '') this.recordList.filterBy(compiled);
    else this.view = { ...this.view, filter: fallback };
    this.hub.refresh();
    this.surface.redraw();
  }

  private async command(command: Command): Promise<void> {
    const { stage } = this;
    const isValid =
      command.type !== 'break' || command.pattern === null || (await this.compile('break', command.pattern));
    if (isValid) stage.command(command);
    else this.surface.redraw();
  }

  private copy(): void {
    const sample = currentSample(this.listing(), this.view);
    if (!sample) return;
    const isBinary = this.stage.status().dialect?.format === 'binary';
    const where = this.surface.copy(
      isBinary ? Buffer.from(sample.raw, 'latin1').toString('hex') : sample.text,
    );
    this.tell([where, cutNote(sample)].filter(Boolean).join('; '));
  }

  private perform(effect: Effect): void {
    const { hub } = this;
    if (effect.type === 'notice') this.tell(effect.text);
    else if (effect.type === 'copy') this.copy();
    else if (effect.type === 'leave') this.leave();
    else if (this.role !== 'control') this.tell('this link is view-only');
    else if (effect.type === 'command') void this.command(effect.command);
    else if (hub.sharing) {
      hub.sharing.renew();
      this.tell('the old link is revoked');
    }
  }

  private leave(): void {
    const { hub } = this;
    if (this.role === 'control' && hub.hasEnded) {
      hub.requestQuit();
      return;
    }
    this.close();
    if (this.role === 'control') hub.emit('detached');
    this.surface.leave();
  }
}
