// `--plain`: one status line, rewritten in place on a terminal and repeated in a log.

import { columnsOf } from '../../shared/cells/spans.ts';
import { textWidth } from '../../shared/cells/width.ts';
import { progressText } from '../../shared/screens/stats.ts';
import type { Status } from '../../shared/status.ts';
import { formatBytes, formatClock, formatShort, plural } from '../../shared/units.ts';
import type { SharedSeat } from '../company/shared-seat.ts';
import { platform } from '../platform/platform.ts';
import type { Context, Display } from '../session.ts';
import { stderr } from '../stdio.ts';
import { stageLabel } from '../tap/stage.ts';
import type { Hub } from '../viewers/hub.ts';
import { awaitLastWord } from './last-word.ts';
import { Lookout } from './standing.ts';
import { windowSize } from './window.ts';

function statusLine(status: Status): string {
  const { seconds, bytes, lines, byteRate, lineRate, flow } = status;
  const rates = [`${formatBytes(byteRate)}/s`, `${formatShort(lineRate)} lines/s`];
  const parts = [
    formatClock(seconds),
    formatBytes(bytes),
    plural(lines, 'line'),
    ...rates,
    progressText(status),
    flow.held && 'HELD',
  ];
  return parts.filter(Boolean).join('  ');
}

function stagesLine({ stages }: Hub): string {
  const parts = stages.map((stage, index) => {
    const status = stage.status();
    return `${stageLabel(status, index)}: ${plural(status.lines, 'line')} ${formatBytes(status.byteRate)}/s`;
  });
  return parts.join(' | ');
}

export function openPlainView(
  { messages, pipes, terminals }: Context,
  hub: Hub,
  seat: SharedSeat | undefined,
): Display {
  const inPlace = terminals.error;
  const lookout = new Lookout();
  let isOver = false;
  let shownWidth = 0;
  // Spaces, since a dumb terminal knows no sequence that erases.
  const eraser = (): string => (shownWidth > 0 ? `\r${' '.repeat(shownWidth)}\r` : '');

  function refresh(): void {
    const mayWrite = !inPlace || (seat?.isDrawer !== false && lookout.assess(null).screen === 'ours');
    const { status } = hub.snapshotOf(hub.tap);
    if (isOver || !mayWrite || (inPlace ? hub.hasEnded : status.ended) || stderr.isBusy) return;
    const line = `${status.name === null ? '' : `${status.name}: `}${statusLine(status)}`;
    if (!inPlace) {
      stderr.write(`${line}\n`);
      return;
    }
    const fitted =
      columnsOf([[hub.stages.length > 1 ? stagesLine(hub) : line, '']], 0, windowSize().width - 1)[0]?.[0] ??
      '';
    stderr.write(`\r${fitted}${' '.repeat(Math.max(0, shownWidth - textWidth(fitted)))}\r`);
    shownWidth = textWidth(fitted);
    messages.lead = eraser();
  }

  return {
    start: () => hub.on('refresh', refresh),
    async end({ isLast, stop }) {
      isOver = true;
      messages.lead = '';
      if (!inPlace) return true;
      if (platform.isForeground() !== false) stderr.write(eraser());
      if (isLast && seat?.isDrawer) void stderr.drained().then(() => seat.tell({ hasClosedView: true }));
      if (!isLast) seat?.resign();
      return awaitLastWord({ pipes, stop, waitsForStragglers: false, ownMode: null });
    },
    close: async () => {},
  };
}
