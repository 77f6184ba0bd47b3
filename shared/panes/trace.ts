// The record that `--trace` follows, as each command put it out, with what is new in it marked.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, type Rect } from '../cells/layout.ts';
import {
  pad,
  type Span,
  spansWidth,
  truncate,
  visible,
  withMarkInSight,
  wrap,
  wrapWords,
} from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import { mark, type Ranges } from '../formats/highlight.ts';
import type { Outline, TraceStep } from '../frame/frame.ts';
import { formatCount } from '../units.ts';
import { list } from '../widgets/list.ts';

/** A number is one word with its sign, point and exponent. */
const WORD = /[\p{L}\p{N}_.+-]+/gu;
/** The inspector has the rest of a longer record. */
const MOST = { rows: 3, characters: 4000, label: 14 };

export function newWords(text: string, before: string): Ranges {
  const known = new Set(before.match(WORD));
  return [...text.matchAll(WORD)].flatMap(
    ({ 0: word, index }): Ranges => (known.has(word) ? [] : [[index, index + word.length]]),
  );
}

function recordLines(record: string, before: string | undefined, width: number, rows: number): Span[][] {
  const text = record.slice(0, MOST.characters).replace(/\s*[\r\n]\s*/g, ' ');
  const spans = visible(mark([[text, '']], before === undefined ? [] : newWords(text, before), STYLE.match));
  return wrap(truncate(withMarkInSight(spans, width * rows), width * rows), width).slice(0, rows);
}

function stepLines(steps: TraceStep[], width: number, rows: number): Span[][] {
  const shown = steps.filter(({ matches }) => matches > 0);
  const labels = shown.map(({ label }) =>
    truncate(visible([[steps.length > 1 ? label : '', STYLE.faint]]), MOST.label),
  );
  const places = shown.map(({ line }) => `line ${formatCount(line ?? 0)}`);
  const labelWidth = Math.max(...labels.map(spansWidth));
  const placeWidth = width < 60 ? 0 : Math.max(...places.map(({ length }) => length)) + 2;
  const indent = 2 + labelWidth + placeWidth + 2;
  return shown.flatMap(({ record }, index) =>
    recordLines(
      record ?? '(not shown)',
      shown[index - 1]?.record ?? undefined,
      Math.max(1, width - indent),
      rows,
    ).map((line, row): Span[] =>
      row > 0
        ? [[' '.repeat(indent), ''], ...line]
        : [
            ['  ', ''],
            ...pad(labels[index] ?? [], labelWidth),
            [`${placeWidth ? places[index]?.padStart(placeWidth) : ''}  `, STYLE.faint],
            ...line,
          ],
    ),
  );
}

/** A record takes several rows while all fit in `room`. */
export function traceLines({ trace, size }: Outline, room: number): Span[][] {
  if (!trace) return [];
  const width = size.width - 2;
  const { text, isLost, steps } = trace;
  const asText = steps.filter((step) => step.asText !== undefined);
  const notes = [
    steps.some(({ matches }) => matches > 1) && 'The first match is shown.',
    asText.length > 0 && `${asText[0]?.asText} was looked for as text where the query cannot apply.`,
  ];
  const words = [
    ...wrapWords(`Trace: ${text}.`, width).map((line) =>
      visible([[line, isLost ? STYLE.warning : STYLE.strong]]),
    ),
  ];
  const remarks = wrapWords(notes.filter(Boolean).join(' '), width).map((line) =>
    visible([[line, STYLE.faint]]),
  );
  const full = stepLines(steps, width, MOST.rows);
  const fits = words.length + full.length + remarks.length <= room;
  return [...words, ...(fits ? full : stepLines(steps, width, 1)), ...remarks].slice(0, Math.max(0, room));
}

export function drawTrace(cells: CellBuffer, area: Rect, outline: Outline): void {
  list(cells, inset(area, 1, 0), traceLines(outline, area.height));
}
