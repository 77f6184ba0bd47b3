// The keys that are worth naming just now. A narrow footer keeps those of the highest rank.
import { hasEnded, hasFields, type Outline } from './frame.ts';

export interface Hint {
  key: string;
  name: string;
  label: string;
  rank: number;
}

const NAMES: Record<string, string> = { ' ': 'space', Escape: 'esc', Enter: 'enter', Tab: 'tab' };

type Offer = [isOffered: boolean, key: string, label: string, rank: number];

function offersOf(outline: Outline): Offer[] {
  const { view, status, seat, stages } = outline;
  const { overlay } = view;
  if (view.prompt)
    return [
      [true, 'Enter', 'apply', 2],
      [true, 'Escape', 'cancel', 3],
    ];
  const controls = seat.mayControl && !status.ended;
  const isHeld = status.flow.held !== null;
  const holding: Offer[] = [
    [controls && (isHeld || !overlay), ' ', isHeld ? 'release' : 'hold', isHeld ? 12 : 7],
    [controls && isHeld, 'n', 'step', 11],
  ];
  const isUnusual = Boolean(status.consumer?.unusual);
  const nextFault: Offer = [
    (status.checks.malformed > 0 || isUnusual) && overlay?.kind !== 'help',
    'e',
    isUnusual ? 'unusual' : 'malformed',
    6,
  ];
  if (overlay) {
    return [
      [true, 'Escape', 'close', 13],
      [overlay.kind === 'inspector' || seat.shares, 'Tab', 'next tab', 9],
      [overlay.kind === 'inspector', 'c', 'copy', 10],
      [overlay.kind === 'help' && seat.shares, 'r', 'revoke link', 10],
      nextFault,
      ...holding,
    ];
  }
  const isFullscreen = view.layout === 'fullscreen';
  return [
    [true, 'f', isFullscreen ? 'compact' : 'fullscreen', 9],
    [stages.length > 1, ']', 'stage', 7.5],
    [true, '/', 'filter', 5],
    [view.filter !== '', 'Escape', 'unfilter', 7.8],
    [view.cursor !== null, 'G', 'follow', 8],
    [true, 'Enter', 'inspect', 4],
    nextFault,
    [isFullscreen && hasFields(status), 'Tab', view.focus === 'fields' ? 'records' : 'fields', 2],
    ...holding,
    [controls, 'b', status.flow.pattern !== null || status.flow.onMalformed ? 'unbreak' : 'break', 1],
    [seat.shares, 's', 'share', 3],
    [true, '?', 'help', 10],
    [true, 'q', hasEnded(outline) && seat.mayControl ? 'quit' : 'detach', 10.5],
  ];
}

export function hintsOf(outline: Outline): Hint[] {
  return offersOf(outline)
    .filter(([isOffered]) => isOffered)
    .map(([, key, label, rank]) => ({ key, name: NAMES[key] ?? key, label, rank }));
}
