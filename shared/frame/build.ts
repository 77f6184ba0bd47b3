// From what is known of a tap, to what one viewer sees of it.
import { isEmpty } from '../cells/layout.ts';
import type { Fields } from '../formats/fields.ts';
import { fitHistogram, type LengthCounts } from '../histogram.ts';
import { chartArea } from '../screens/charts.ts';
import { fieldRows } from '../screens/fields.ts';
import { panesOf } from '../screens/panes.ts';
import type { Frame, Notice, Outline, Page } from './frame.ts';
import { type GuestLink, HELP_WIDTH, helpSheet } from './help.ts';
import { INSPECTOR_WIDTH, inspectorSheet } from './inspector.ts';
import { pageOf } from './page.ts';
import { currentSample, type Listing, recordRows } from './record-rows.ts';

export interface Content {
  listing: Listing;
  lengths: LengthCounts;
  fields(): Fields | null;
  links: GuestLink[];
  notice: Notice | null;
}

function overlayPage(outline: Outline, { listing, links }: Content): Page | null {
  const { size, view, status } = outline;
  const { dialect } = status;
  if (!view.overlay) return null;
  const { kind, tab, top } = view.overlay;
  if (kind === 'help') return pageOf(size, HELP_WIDTH, top, (width) => helpSheet(outline, links, tab, width));
  const sample = currentSample(listing, view);
  if (!sample || !dialect) return null;
  return pageOf(size, INSPECTOR_WIDTH, top, (width) =>
    inspectorSheet(sample, dialect, listing, { tab, filter: view.filter }, width),
  );
}

export function buildFrame(outline: Outline, content: Content): Frame {
  const { status, view } = outline;
  const panes = panesOf(outline);
  const lengthsChart = chartArea(panes.lengths);
  const fields = isEmpty(panes.fields) ? null : content.fields();
  return {
    ...outline,
    records: recordRows(content.listing, status.dialect, view, panes.recordRows),
    histogram: isEmpty(lengthsChart)
      ? null
      : fitHistogram(content.lengths, status.lineBytes, lengthsChart.width),
    fields: fields && fieldRows(fields, view.fieldsTop, panes.fields),
    page: overlayPage(outline, content),
    notice: content.notice,
  };
}
