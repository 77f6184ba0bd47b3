// What the page says around the screen: the connection, the tab's title, and a summary for screen readers.
import { canBeMalformed, formatLabel } from '../shared/formats/dialect.ts';
import { stateOf } from '../shared/panes/title.ts';
import type { Status } from '../shared/status.ts';
import { formatBytes, formatCount, formatShare, plural } from '../shared/units.ts';
import type { SavedRun } from '../shared/viewer/saved-run.ts';
import type { ConnectionState } from './connection.ts';

/** A screen reader hears the figures this often, and a change of state at once. */
const SUMMARY_MILLISECONDS = 15_000;

function element(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

function setText(target: Element | null, text: string): void {
  if (target && target.textContent !== text) target.textContent = text;
}

function summaryOf(status: Status): string {
  const { name, dialect, lines, bytes, byteRate, checks } = status;
  const checked = checks.share < 1 ? ` in the ${formatShare(checks.share)} that was checked` : '';
  const parts = [
    `${name ?? 'pipespy'}: ${stateOf(status)[0]?.[0].trim()}`,
    `${plural(lines, 'line')}${dialect ? ` of ${formatLabel(dialect)}` : ''}, ${formatBytes(bytes)}, ${formatBytes(byteRate)} a second`,
    dialect && canBeMalformed(dialect) && `${formatCount(checks.malformed)} malformed${checked}`,
  ];
  return `${parts.filter(Boolean).join('. ')}.`;
}

function originOf({ began: { time, host, directory }, leftOut }: SavedRun): string {
  const missing = leftOut > 0 ? ` · ${plural(leftOut, 'kept record')} left out` : '';
  return `began ${time.replace('T', ' ').slice(0, 19)} UTC on ${host} in ${directory}${missing}`;
}

export class StatusBar {
  private connection: ConnectionState | null = null;
  private status: Status | null = null;
  private remark = '';
  private saved: SavedRun | null = null;
  private spoken = { gist: '', at: 0 };

  showConnection(connection: ConnectionState): void {
    this.connection = connection;
    if (connection.state === 'live')
      setText(element('role'), connection.role === 'guest' ? 'view only' : 'control');
    element('save').hidden = connection.state !== 'live';
    element('refusal').hidden = connection.state !== 'refused';
    if (connection.state === 'refused') setText(element('refusal').querySelector('p'), connection.reason);
    this.update();
  }

  showSaved(run: SavedRun): void {
    const masking = {
      none: 'not masked',
      secrets: 'secrets masked; emails and addresses are not (see --reveal)',
      'all-but-revealed': `masked, but for ${run.revealed.join(', ')}`,
    };
    this.saved = run;
    setText(element('role'), masking[run.masking]);
    this.update();
  }

  showStatus(status: Status): void {
    this.status = status;
    this.update();
    const gist = [status.ended, status.flow.held, status.checks.malformed > 0, status.bytes > 0].join();
    if (gist === this.spoken.gist && performance.now() - this.spoken.at < SUMMARY_MILLISECONDS) return;
    this.spoken = { gist, at: performance.now() };
    setText(element('summary'), summaryOf(status));
  }

  showRemark(remark: string): void {
    this.remark = remark;
    this.update();
  }

  private update(): void {
    const { connection, status, saved } = this;
    const hasEnded =
      Boolean(status?.ended) && (connection?.state === 'live' || connection?.state === 'reconnecting');
    const state = saved ? 'saved' : hasEnded ? 'ended' : (connection?.state ?? 'connecting');
    element('connection').dataset.state = state;
    setText(element('connection'), state);
    const reason =
      connection && 'reason' in connection && connection.state !== 'refused'
        ? connection.reason
        : hasEnded && connection?.state === 'live'
          ? 'pipespy is still serving'
          : '';
    setText(element('remark'), this.remark || (saved ? originOf(saved) : reason));
    const rate = status?.flow.held ? 'HELD' : `${formatBytes(status?.byteRate ?? 0)}/s`;
    const title = [status?.name, status && !saved && rate, state !== 'live' && state, 'pipespy']
      .filter(Boolean)
      .join(' · ');
    if (document.title !== title) document.title = title;
  }
}
