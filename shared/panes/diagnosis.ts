// The sentence under the table, on what is wrong.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, type Rect } from '../cells/layout.ts';
import { type Span, visible, wrapWords } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import type { Outline } from '../frame/frame.ts';
import { list } from '../widgets/list.ts';

const TONES = { alarm: STYLE.alarm, warning: STYLE.warning, calm: STYLE.faint };

export function diagnosisLines({ diagnosis, size }: Outline): Span[][] {
  if (!diagnosis) return [];
  const { text, tone } = diagnosis;
  // The verdict has the colour, and what follows it is plain.
  let left = text.search(/\.( |$)/) + 1;
  return wrapWords(text, size.width - 2).map((line) => {
    const length = Math.max(0, left);
    left -= line.length + 1;
    return visible([
      [line.slice(0, length), TONES[tone]],
      [line.slice(length), ''],
    ]);
  });
}

export function drawDiagnosis(cells: CellBuffer, area: Rect, outline: Outline): void {
  list(cells, inset(area, 1, 0), diagnosisLines(outline));
}
