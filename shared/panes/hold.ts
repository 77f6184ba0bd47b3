// The banner across every viewer's screen while the flow is held.
import type { CellBuffer } from '../cells/buffer.ts';
import { inset, type Rect } from '../cells/layout.ts';
import type { Span } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import type { Frame } from '../frame/frame.ts';
import { breakpointsOf, type Flow } from '../status.ts';
import { formatCount } from '../units.ts';
import { text } from '../widgets/text.ts';
import { fit, phrase } from './fitting.ts';

function causeOf(flow: Flow): string {
  const { held } = flow;
  return held === 'breakpoint'
    ? `it matches ${breakpointsOf(flow).join(' or ')}`
    : held === 'malformed'
      ? 'it is malformed'
      : '';
}

export function drawHold(cells: CellBuffer, area: Rect, { status, records, seat, stages }: Frame): void {
  const words = (content: string): Span[] => (content ? [[content, STYLE.held]] : []);
  const elsewhere = status.flow.held ? undefined : stages.find((stage) => stage.status.flow.held);
  const place = elsewhere
    ? ` at ${elsewhere.label}`
    : records.nextLine === null
      ? ''
      : ` before line ${formatCount(records.nextLine)}`;
  const advice = !seat.mayControl
    ? 'only the owner can release it'
    : elsewhere
      ? '] goes there'
      : 'space releases, n steps';
  const phrases = [
    phrase(3, words(`HELD${place}`)),
    phrase(2, words(causeOf(status.flow))),
    phrase(1, words(advice)),
  ];
  cells.fill(area, ' ', STYLE.held);
  text(cells, inset(area, 1, 0), fit(phrases, area.width - 2, [' · ', STYLE.held]));
}
