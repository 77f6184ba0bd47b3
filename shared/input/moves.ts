// Scrolling and selecting, whether a key or a pointer asks for it.
import { indexAt } from '../content/listing.ts';
import type { Frame } from '../frame/frame.ts';
import { firstView, type View } from '../frame/view.ts';
import type { Sample } from '../status.ts';
import { clamp } from '../units.ts';
import type { Scroll } from '../widgets/scrollbar.ts';

const SIDEWAYS_COLUMNS = 8;

/** What an input is aimed at: the frame on screen, and every record that can be scrolled to. */
export interface Scene {
  frame: Frame;
  samples: readonly Sample[];
  /** What was entered at the prompts, the newest first. */
  history: readonly string[];
}

export type Motion = 'Up' | 'Down' | 'PageUp' | 'PageDown' | 'Home' | 'End';

function rowsFor(motion: Motion, shown: number): number {
  const page = Math.max(1, shown - 1);
  return { Up: -1, Down: 1, PageUp: -page, PageDown: page, Home: -1e9, End: 1e9 }[motion];
}

function scrolled(
  top: number,
  rows: number,
  { shown, total }: Scroll = { first: 0, shown: 0, total: 0 },
): number {
  const last = Math.max(0, total - shown);
  return clamp(Math.min(top, last) + rows, 0, last);
}

export function scrollOverlay(view: View, rows: number, { frame }: Scene): View {
  const { overlay } = view;
  const choices = frame.page?.filters?.filter((filter) => filter !== null);
  const scroll = choices ? { first: 0, shown: 1, total: choices.length } : frame.page?.scroll;
  return overlay ? { ...view, overlay: { ...overlay, top: scrolled(overlay.top, rows, scroll) } } : view;
}

export function scrollFields(view: View, rows: number, { frame }: Scene): View {
  return {
    ...view,
    focus: 'fields',
    fieldCursor: scrolled(view.fieldCursor, rows, {
      first: 0,
      shown: 1,
      total: frame.fields?.scroll.total ?? 0,
    }),
  };
}

/** Selects the record on screen that is next to go, or else the newest. */
function withCursor(view: View, { frame }: Scene): View {
  if (view.cursor !== null) return view;
  const { rows } = frame.records;
  const waiting = rows.findIndex(({ isWaiting }) => isWaiting);
  const cursorRow = waiting < 0 ? Math.max(0, rows.length - 1) : waiting;
  return { ...view, cursor: rows[cursorRow]?.offset ?? null, cursorRow };
}

/** With `pans`, the records move under the selection; otherwise it moves over them. */
export function moveCursor(from: View, rows: number, pans: boolean, scene: Scene): View {
  const { samples, frame } = scene;
  const { first, shown, total } = frame.records.scroll;
  const view = withCursor(from, scene);
  if (view.cursor === null) return view;
  if (pans && rows > 0 && first + shown >= total) return { ...view, cursor: null };
  const index = indexAt(samples, view.cursor);
  const row = Math.min(view.cursorRow, index);
  const step = from.cursor === null && Math.abs(rows) === 1 && !pans ? 0 : rows;
  const target = clamp(index + (pans ? Math.max(step, row - index) : step), 0, samples.length - 1);
  const cursorRow = pans ? row : clamp(row + target - index, 0, shown - 1);
  return { ...view, cursor: samples[target]?.offset ?? null, cursorRow };
}

export function scroll(view: View, motion: Motion, scene: Scene): View {
  const { page: overlay, fields, records } = scene.frame;
  if (view.overlay) return scrollOverlay(view, rowsFor(motion, overlay?.scroll.shown ?? 0), scene);
  if (view.focus === 'fields' && fields)
    return scrollFields(view, rowsFor(motion, fields.scroll.shown), scene);
  if (motion === 'End') return { ...view, cursor: null };
  return moveCursor(view, rowsFor(motion, records.scroll.shown), false, scene);
}

export function scrollSideways(view: View, direction: number, { frame }: Scene): View {
  const widest = Math.max(
    view.scrollX,
    Math.ceil(frame.records.overhang / SIDEWAYS_COLUMNS) * SIDEWAYS_COLUMNS,
  );
  return { ...view, scrollX: clamp(view.scrollX + direction * SIDEWAYS_COLUMNS, 0, widest) };
}

export function inspect(from: View, scene: Scene): View {
  const view = withCursor(from, scene);
  return view.cursor === null ? view : { ...view, overlay: { kind: 'inspector', tab: 0, top: 0 } };
}

/** Goes round to the first after the last. */
export function nextFault(view: View, { samples, frame }: Scene): View | null {
  const faulty = samples.filter(({ fault, unusual }) => fault || unusual);
  const next = faulty.find(({ offset }) => offset > (view.cursor ?? -1)) ?? faulty[0];
  if (!next) return null;
  const overlay = view.overlay?.kind === 'inspector' ? { ...view.overlay, top: 0 } : null;
  return {
    ...view,
    overlay,
    focus: 'records',
    cursor: next.offset,
    cursorRow: frame.records.scroll.shown >> 1,
  };
}

/** The filter comes along, so that one record can be followed down the pipeline. */
export function withStage(view: View, stage: string | null | undefined): View {
  const { prompt, isRaw, pipeline, isOpen } = view;
  return stage === undefined ? view : { ...firstView(view), prompt, isRaw, pipeline, isOpen, stage };
}
