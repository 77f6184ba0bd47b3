// What one viewer is looking at, and what a viewer can do.

export const MAX_PATTERN = 200;

export interface View {
  layout: 'compact' | 'fullscreen';
  /** The chosen stage of a pipeline with several taps; null for the first. */
  stage: string | null;
  /** The offset of the selected record, or null to follow the newest. */
  cursor: number | null;
  /** The row of the record pane that the selected record stays on. */
  cursorRow: number;
  scrollX: number;
  focus: 'records' | 'fields';
  fieldsTop: number;
  filter: string;
  prompt: { kind: 'filter' | 'break'; text: string } | null;
  overlay: { kind: 'help' | 'inspector'; tab: number; top: number } | null;
}

export type Input =
  /** A character, or a name such as `Enter` or `PageUp`. */
  | { type: 'key'; key: string }
  | { type: 'click'; x: number; y: number }
  | { type: 'wheel'; x: number; y: number; rows: number };

export function firstView(layout: View['layout']): View {
  const places = { cursor: null, cursorRow: 0, scrollX: 0, fieldsTop: 0 };
  return { layout, stage: null, ...places, focus: 'records', filter: '', prompt: null, overlay: null };
}

/** Help and the inspector need the whole screen, whichever layout they were opened from. */
export function layoutOf({ layout, overlay }: View): View['layout'] {
  return overlay ? 'fullscreen' : layout;
}
