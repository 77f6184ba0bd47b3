// A record as it was sent, in colour.
import { type Span, visible } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import { withoutColourCodes } from '../formats/ansi.ts';
import type { Dialect } from '../formats/dialect.ts';
import { HEX_ROW, hexRow } from '../formats/hex.ts';
import { highlight, mark, type Ranges } from '../formats/highlight.ts';
import type { Sample } from '../status.ts';
import type { Listing } from './listing.ts';

/** A match further into a record than this is only marked in the inspector. */
const MAX_MARK_PLACE = 4096;
const FAULT_LEAD = 200;
/** Characters to colour for each cell on screen: hidden colour codes and indentation take none. */
const TEXT_PER_CELL = 8;

/** Where a JSON record has the last key of a field's path. */
function keyIn(text: string, field: string): Ranges {
  const key = JSON.stringify(field.replace(/^.*\.|\[\]/g, ''));
  const at = text.indexOf(key);
  return at < 0 ? [] : [[at, at + key.length]];
}

/** The record's colours with the place of its fault marked, up to `length` characters. */
export function markedSpans(
  { text, fault, unusual }: Sample,
  dialect: Dialect,
  length: number,
  matchesIn: Listing['matchesIn'],
): Span[] {
  const shown = text.slice(0, length);
  const spans = mark(
    highlight(shown, dialect),
    unusual?.field ? keyIn(shown, unusual.field) : matchesIn(shown),
    STYLE.match,
  );
  if (fault?.at == null) return spans;
  if (fault.at === text.length && shown === text) return [...spans, [' ', STYLE.faultMark]];
  const isPair = (text.codePointAt(fault.at) ?? 0) > 0xffff;
  return mark(spans, [[fault.at, fault.at + (isPair ? 2 : 1)]], STYLE.faultMark);
}

/** A row shows the last state of a line that was redrawn, and the surroundings of a fault that is far in. */
function rowPart(sample: Sample, { format }: Dialect): Sample {
  const { text, fault } = sample;
  if (format === 'text' && text.includes('\r'))
    return {
      ...sample,
      text: text.split('\r').findLast((state) => withoutColourCodes(state).trim() !== '') ?? '',
    };
  if (fault?.at == null || fault.at < MAX_MARK_PLACE) return sample;
  const from = text.indexOf(',', fault.at - FAULT_LEAD) + 1;
  const start = from > 0 && from <= fault.at ? from : fault.at - FAULT_LEAD;
  return { ...sample, text: `…${text.slice(start)}`, fault: { ...fault, at: fault.at - start + 1 } };
}

/** At least the first `cells` of its row. */
export function rawLine(whole: Sample, dialect: Dialect, { matchesIn }: Listing, cells: number): Span[] {
  const { json, format } = dialect;
  if (format === 'binary') return hexRow(whole.raw.slice(0, HEX_ROW));
  const sample = rowPart(whole, dialect);
  const length = cells * (json?.layout === 'lines' ? 2 : TEXT_PER_CELL) + 100;
  if (sample.isPreamble) return visible([[sample.text.slice(0, length), STYLE.faint]]);
  const at = sample.fault?.at ?? matchesIn(sample.text.slice(0, MAX_MARK_PLACE))[0]?.[0] ?? 0;
  const spans = markedSpans(
    sample,
    dialect,
    at < MAX_MARK_PLACE ? Math.max(length, at + cells) : length,
    matchesIn,
  );
  const unfold = ([text, style]: Span): Span => [text.replace(/[\r\n]\s*/g, ' '), style];
  return visible(json && json.layout !== 'lines' ? spans.map(unfold) : spans);
}
