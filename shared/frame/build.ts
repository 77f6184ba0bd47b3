// From what is known of a tap, to what one viewer sees of it.
import { inset, isEmpty } from '../cells/layout.ts';
import type { Fields } from '../formats/fields.ts';
import { fitHistogram, type LengthCounts } from '../histogram.ts';
import { panesOf } from '../screens/panes.ts';
import type { Frame, Notice, Outline } from './frame.ts';
import { type Listing, recordRows } from './record-rows.ts';

export interface Content {
  listing: Listing;
  lengths: LengthCounts;
  fields(): Fields | null;
  notice: Notice | null;
}

export function buildFrame(outline: Outline, content: Content): Frame {
  const { status, view } = outline;
  const panes = panesOf(outline);
  const lengthsChart = inset(panes.lengths, 2, 1);
  return {
    ...outline,
    records: recordRows(content.listing, status.dialect, view, panes.recordRows),
    histogram: isEmpty(lengthsChart)
      ? null
      : fitHistogram(content.lengths, status.lineBytes, lengthsChart.width),
    fields: isEmpty(panes.fields) ? null : content.fields(),
    page: null,
    notice: content.notice,
  };
}
