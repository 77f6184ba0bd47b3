// The bottom row: the keys that do something now, a prompt, or a notice.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, type Rect } from '../cells/layout.ts';
import { columnsOf, joinSpans, type Span, spansWidth, visible } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import type { Frame } from '../frame/frame.ts';
import { hintsOf } from '../frame/hints.ts';
import type { Prompt } from '../frame/view.ts';
import { text } from '../widgets/text.ts';
import { choose, phrase, SPACE } from './fitting.ts';

/** A stretch of the footer, and the key that a click on it stands for. */
interface Part {
  spans: Span[];
  key?: string;
}

const PROMPTS = {
  filter: { label: '/', placeholder: 'a regular expression, or a query like .id > 5' },
  line: { label: ':', placeholder: 'the number of a line' },
  break: { label: 'break at ', placeholder: 'a pattern or query, or nothing for malformed records' },
};

/** Keeps the cursor in sight. After a mistake, it stands at that. */
function promptSpans({ kind, text: typed, cursor }: Prompt, isMistake: boolean, width: number): Span[] {
  const [under = ' ', ...after] = typed.slice(cursor);
  const upTo = visible([
    [PROMPTS[kind].label, STYLE.brand],
    [typed.slice(0, cursor), ''],
    [under, isMistake ? STYLE.faultMark : STYLE.selected],
  ]);
  return columnsOf(
    [...upTo, ...visible([[after.join(''), '']])],
    Math.max(0, spansWidth(upTo) - width),
    width,
  );
}

function partsOf(frame: Frame, width: number): { left: Part[]; right: Span[] } {
  const { view, seat, notice } = frame;
  const { prompt } = view;
  const hints = seat.keysOff ? [] : hintsOf(frame);
  const remark: Span[] = notice
    ? [[notice.text, notice.isError ? STYLE.alarm : STYLE.warning]]
    : seat.keysOff
      ? [[`keys off: ${seat.keysOff}`, STYLE.faint]]
      : prompt?.text === ''
        ? [[PROMPTS[prompt.kind].placeholder, STYLE.faint]]
        : [];
  const typed = prompt
    ? promptSpans(
        prompt,
        Boolean(notice?.isError),
        notice ? Math.max(width >> 1, width - notice.text.length - 2) : width,
      )
    : [];
  const phrases = [
    phrase(prompt ? 30 : -1, typed),
    phrase(notice || seat.keysOff ? 20 : 0, remark),
    ...hints.map(({ name, label, rank }) =>
      phrase(rank, [
        [name, STYLE.accent],
        [` ${label}`, STYLE.faint],
      ]),
    ),
    phrase(8.5, seat.watching ? [[`${seat.watching} watching`, STYLE.second]] : []),
  ];
  const chosen = choose(phrases, width, SPACE);
  // A notice is cut rather than dropped.
  if (notice) chosen[1] = remark;
  const left = chosen.slice(0, -1).map((spans, index) => ({ spans, key: hints[index - 2]?.key }));
  return { left: left.filter(({ spans }) => spans.length > 0), right: chosen.at(-1) ?? [] };
}

export function drawFooter(cells: CellBuffer, area: Rect, frame: Frame): void {
  const inner = inset(area, 1, 0);
  const { left, right } = partsOf(frame, inner.width);
  text(
    cells,
    inner,
    joinSpans(
      left.map(({ spans }) => spans),
      SPACE,
    ),
  );
  text(cells, inner, right, 'right');
}

/** The key of the hint in a column of the footer. */
export function hintAt(area: Rect, frame: Frame, x: number): string | undefined {
  let end = area.x;
  return partsOf(frame, area.width - 2).left.find(({ spans }) => {
    end += spansWidth([...spans, SPACE]);
    return x < end;
  })?.key;
}
