// What is wrong: what happened, the record, and what to try.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, type Rect } from '../cells/layout.ts';
import { type Span, visible, wrap, wrapAtWords } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import { recordWords, sentencesOf } from '../diagnosis/diagnose.ts';
import type { Diagnosis, Outline } from '../frame/frame.ts';
import { list } from '../widgets/list.ts';

const TONES = { alarm: STYLE.alarm, warning: STYLE.warning, calm: STYLE.faint };
/** The inspector has the rest of a longer record. */
const RECORD_ROWS = 12;

function recordLines([record]: NonNullable<Diagnosis['records']>, width: number): Span[][] {
  if (!record) return [];
  const [place, text] = recordWords(record);
  const room = Math.max(1, width - 2);
  const shown = text.length > room * RECORD_ROWS ? `${text.slice(0, room * (RECORD_ROWS - 1))}…` : text;
  const note: Span[] = record.note
    ? [
        ['  ', ''],
        [record.note, STYLE.warning],
      ]
    : [];
  const spans = visible([
    [place, STYLE.faint],
    [shown, record.text === null ? STYLE.faint : STYLE.strong],
  ]);
  const together = wrap([...spans, ...visible(note)], room);
  const alone = wrap(spans, room);
  const lines = together.length > alone.length ? [...alone, ...wrap(visible(note.slice(1)), room)] : together;
  return lines.map((line) => [['  ', ''], ...line]);
}

export function diagnosisLines({ diagnosis, size }: Outline): Span[][] {
  if (!diagnosis) return [];
  const { text, tone, records = [], next } = diagnosis;
  const width = Math.max(1, size.width - 2);
  // The verdict has the colour, and what follows it is plain.
  const all = sentencesOf(records.length > 0 ? { ...diagnosis, next: undefined } : diagnosis);
  const verdict = text.search(/\.( |$)/) + 1;
  const sentences = wrapAtWords(
    visible([
      [all.slice(0, verdict), TONES[tone]],
      [all.slice(verdict), ''],
    ]),
    width,
  );
  const advice = records.length > 0 && next ? wrapAtWords(visible([[next, '']]), width) : [];
  return [...sentences, ...recordLines(records, width), ...advice];
}

export function drawDiagnosis(cells: CellBuffer, area: Rect, outline: Outline): void {
  list(cells, inset(area, 1, 0), diagnosisLines(outline));
}
