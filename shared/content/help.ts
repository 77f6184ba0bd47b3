// The help: the keys, and for the owner a tab for each view-only link.
import { pad, type Span, wrap, wrapWords } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import type { Outline } from '../frame/frame.ts';
import type { OverlayContent } from './overlay.ts';

export const HELP_WIDTH = 70;
const KEY_WIDTH = 14;
/** Below this, a key's meaning goes under it. */
const NARROW = 43;
/** Fixed colours, since a camera needs dark on light in any theme. */
const QR_STYLE = '38;5;231;48;5;16';

export interface GuestLink {
  host: string;
  url: string;
  /** True for a dark module. */
  qr: boolean[][];
}

type Audience = 'all' | 'live' | 'control' | 'stages' | 'script' | 'sharing';

export const KEYS: [keys: string, meaning: string, audience: Audience][] = [
  ['f', 'compact or fullscreen', 'all'],
  ['↑ ↓ j k', 'move through the records', 'all'],
  ['PgUp PgDn g', 'a page at a time; the first', 'all'],
  ['G', 'follow the newest again', 'all'],
  ['← → h l', 'scroll sideways', 'all'],
  ['Enter Esc', 'inspect a record; go back', 'all'],
  ['c', 'copy the record', 'all'],
  ['/', 'filter by a pattern or query', 'all'],
  [':', 'go to a line', 'all'],
  ['t', 'table or log, or raw records', 'all'],
  ['e', 'next malformed or unusual record', 'all'],
  ['Tab Shift-Tab', 'records or fields', 'all'],
  ['Enter x', 'on a field: open; make a column', 'all'],
  ['[ ]', 'previous or next stage', 'stages'],
  ['Enter Esc', "open a script's pipeline; the list", 'script'],
  ['Space', 'hold or release the flow', 'control'],
  ['n', 'pass one record', 'control'],
  ['b', 'set or clear a breakpoint', 'control'],
  ['s', 'view-only link and QR code', 'sharing'],
  ['r', 'in the help: revoke that link', 'sharing'],
  ['?', 'this help', 'all'],
  ['q', 'detach; after the end, exit', 'live'],
];

const MARKS: [Span, string][] = [
  [['✗', STYLE.alarm], 'a malformed record'],
  [['!', STYLE.warning], 'unusual, near a crash'],
  [['┆', STYLE.faint], 'records before it not kept'],
  [['┃', STYLE.warning], 'held back, not yet sent'],
];

function keyLines({ seat, stages, script }: Outline, width: number): Span[][] {
  const applies = {
    all: true,
    live: !seat.isSaved,
    control: seat.mayControl,
    stages: stages.length > 1,
    script: script !== null,
    sharing: seat.shares,
  };
  const line = (key: Span, meaning: string): Span[][] =>
    width < NARROW
      ? [[key], ...wrapWords(meaning, width - 1).map((part): Span[] => [[` ${part}`, '']])]
      : [[...pad([key], KEY_WIDTH), [meaning, '']]];
  return [
    ...KEYS.flatMap(([keys, meaning, audience]) =>
      applies[audience] ? line([keys, STYLE.accent], meaning) : [],
    ),
    [],
    ...MARKS.flatMap(([mark, meaning]) => line(mark, meaning)),
  ];
}

/** Two rows of modules to a line. */
function qrLines(qr: boolean[][], width: number): Span[][] {
  if (qr.length > width) return wrap([['Too narrow for the QR code.', STYLE.faint]], width);
  const lines: Span[][] = [];
  for (let y = 0; y < qr.length; y += 2) {
    const blocks = qr[y]?.map((upper, x) =>
      '█▀▄ '.charAt(Number(upper) * 2 + Number(qr[y + 1]?.[x] ?? false)),
    );
    lines.push([
      [' '.repeat((width - qr.length) >> 1), ''],
      [blocks?.join('') ?? '', QR_STYLE],
    ]);
  }
  return lines;
}

export function helpContent(
  outline: Outline,
  links: GuestLink[],
  tab: number,
  width: number,
): OverlayContent {
  const tabs = ['keys', ...links.map(({ host }) => host)];
  const link = links[Math.min(tab, links.length) - 1];
  if (!link) return { title: [['help', STYLE.brand]], tabs, facts: [], lines: keyLines(outline, width) };
  const title: Span[] = [['view-only link', STYLE.brand]];
  return { title, tabs, facts: wrap([[link.url, '']], width), lines: qrLines(link.qr, width) };
}
