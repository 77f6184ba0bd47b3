// One field in full: its types, and its commonest values or a histogram. Each row stands for a filter.
import { joinSpans, pad, type Span, spansWidth, visible, wrapAtWords } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';
import { MAX_PATTERN, pathText } from '../filters/spelling.ts';
import type { Dialect } from '../formats/dialect.ts';
import {
  exactFigure,
  type Field,
  type Fields,
  listedPath,
  type Path,
  scalarType,
  type TypeCount,
  typeCountsOf,
} from '../formats/fields.ts';
import { TYPE_STYLES } from '../formats/highlight.ts';
import { isWhole, type Matches } from '../frame/frame.ts';
import { DOT } from '../panes/fitting.ts';
import type { EvenSample, Sample } from '../status.ts';
import { formatCount, formatNumber, formatShare, plural } from '../units.ts';
import { binsOf, commonestOf, fieldIn, type Scalar, valuesIn } from './field-values.ts';
import type { Listing } from './listing.ts';
import type { OverlayContent } from './overlay.ts';

export const FIELD_WIDTH = 76;
const MOST_VALUES = 12;
/** Leaves a query room for the field's path. */
const MAX_PREFIX = 60;

interface Row {
  label: Span;
  count: number;
  share: number;
  /** Stands in place of the bar. */
  note?: Span;
  query: string;
}

interface Section {
  heading: Span;
  rows: Row[];
}

function typeQuery(type: TypeCount['type'], path: Path, field: Field, records: number): string {
  const has = `${path.length > 1 ? `${pathText(path.slice(0, -1))} | ` : ''}has(${JSON.stringify(path.at(-1))})`;
  if (type === 'missing') return `${has} | not`;
  if (type !== 'null' && type !== 'empty') return `(${pathText(path)} | type) == "${type}"`;
  const mayBeMissing = field.present < records && typeof path.at(-1) === 'string';
  return `${pathText(path)} == null${mayBeMissing ? ` and (${has})` : ''}`;
}

/** Which records a part describes. It is `isAll` unless they are a sample. */
interface Source {
  words: string;
  isAll: boolean;
}

function headingOf(subject: string, { words, isAll }: Source): Span {
  return [words ? `${subject}, in ${words}` : subject, isAll ? STYLE.faint : STYLE.warning];
}

function typeSection(field: Field, path: Path, records: number, source: Source): Section {
  const counts = typeCountsOf(field, records);
  const total = counts.reduce((sum, { count }) => sum + count, 0);
  return {
    heading: headingOf('types', source),
    rows: counts.map(({ type, count, line, isFlagged }) => ({
      label: [type, type === 'missing' ? '' : TYPE_STYLES[type]],
      count,
      share: count / total,
      note: [
        `${isFlagged ? '! ' : ''}first at line ${formatCount(line)}`,
        isFlagged ? STYLE.alarm : STYLE.faint,
      ],
      query: typeQuery(type, path, field, records),
    })),
  };
}

function valueRow([value, count]: [Scalar, number], total: number, path: string): Row {
  const whole = `${path} == ${typeof value === 'string' ? JSON.stringify(value) : value}`;
  const start = JSON.stringify([...String(value).slice(0, MAX_PREFIX * 2)].slice(0, MAX_PREFIX).join(''));
  return {
    label: [value === '' ? '""' : String(value).slice(0, FIELD_WIDTH), TYPE_STYLES[scalarType(value)]],
    count,
    share: count / total,
    query: whole.length <= MAX_PATTERN ? whole : `${path} | startswith(${start})`,
  };
}

/** By their tab's name, the more telling one first. */
function valueSections(
  path: Path,
  samples: readonly Sample[],
  source: Source,
  dialect: Dialect,
): [string, Section][] {
  const values = valuesIn(samples, path, dialect);
  const [text, common, bins] = [pathText(path), commonestOf(values), binsOf(values)];
  const which = common.length > MOST_VALUES ? `commonest of ${plural(common.length, 'value')}` : 'values';
  const commonest: Section = {
    heading: headingOf(which, source),
    rows: common.slice(0, MOST_VALUES).map((entry) => valueRow(entry, values.length, text)),
  };
  if (bins.length < 2 || common.length <= MOST_VALUES)
    return values.length > 0 ? [['values', commonest]] : [];
  const numbers = bins.reduce((sum, { count }) => sum + count, 0);
  const digits = Math.max(...bins.map(({ from }) => formatNumber(from).length));
  const histogram: Section = {
    heading: headingOf('numbers', source),
    rows: bins.map(({ from, to, count }) => ({
      label: [`${formatNumber(from).padStart(digits)} to ${formatNumber(to)}`, STYLE.number],
      count,
      share: count / numbers,
      query: `${text} | . >= ${from} and . < ${to}`,
    })),
  };
  const tabs: [string, Section][] = [
    ['histogram', histogram],
    ['values', commonest],
  ];
  return numbers * 2 > values.length ? tabs : tabs.reverse();
}

function figuresOf(field: Field): Span[] {
  const { range, percentiles } = field;
  const [p50, p95, p99] = percentiles ?? [];
  const figures = Object.entries({ min: range?.[0], p50, p95, p99, max: range?.[1] });
  return joinSpans(
    figures.map(([name, value]): Span[] =>
      value === undefined
        ? []
        : [
            [`${name}\u00a0`, STYLE.faint],
            [
              formatNumber(
                name.startsWith('p') && !Number.isInteger(value)
                  ? Number(value.toPrecision(4))
                  : exactFigure(field, value, name === 'min' ? 0 : 1),
              ),
              STYLE.strong,
            ],
          ],
    ),
    DOT,
  );
}

/** Not full blocks, which would run into those of the next row. Anything above zero shows. */
function bar(share: number, width: number): string {
  return '▇'.repeat(Math.max(0, Math.round(share * width))) || (share > 0 ? '▏' : '');
}

function linesOf(sections: Section[], chosen: Row | undefined, width: number): Span[][] {
  const rows = sections.flatMap((section) => section.rows);
  const countWidth = Math.max(...rows.map(({ count }) => formatCount(count).length));
  const room = width - countWidth - 11;
  const labelWidth = Math.min(
    Math.max(8, room - 24, room >> 1),
    Math.max(...rows.map(({ label }) => spansWidth(visible([label])))),
  );
  return sections.flatMap(({ heading, rows }, index): Span[][] => {
    const peak = Math.max(...rows.map(({ share }) => share));
    const lines = rows.map((row): Span[] => [
      [row === chosen ? '▸ ' : '  ', STYLE.brand],
      ...pad(visible([[row.label[0], row === chosen ? STYLE.selected : row.label[1]]]), labelWidth),
      [`  ${formatCount(row.count).padStart(countWidth)}`, ''],
      [` ${formatShare(row.share).padStart(4)}  `, STYLE.faint],
      row.note ?? [bar(row.share / peak, room - labelWidth), STYLE.second],
    ]);
    return [...(index > 0 ? [[]] : []), [heading], ...lines];
  });
}

interface Described {
  field: Field;
  records: number;
  samples: readonly Sample[] | undefined;
  types: Source;
  values: Source;
  /** Follows the figures. */
  remark: string;
}

function inAll(field: Field, { records, isSampled }: Fields, even: EvenSample | null): Described {
  const all = records > 1 ? `all ${plural(records, 'record')}` : '';
  const { samples, isAll = false } = even ?? {};
  return {
    field,
    records,
    samples,
    types: {
      words: isSampled ? `the ${plural(records, 'record')} that were checked` : all,
      isAll: !isSampled,
    },
    values: { words: isAll ? '' : `a sample of ${plural(samples?.length ?? 0, 'record')}`, isAll },
    remark: isSampled ? 'of those checked' : '',
  };
}

function inMatches(field: Field, matching: readonly Sample[], matches: Matches, dialect: Dialect): Described {
  const samples = matching.filter(({ fault, isPreamble }) => !fault && !isPreamble);
  const isAll = matching.length >= matches.count && isWhole(matches);
  const count = plural(samples.length, 'record');
  const words = isAll
    ? `the ${count} that the filter passes`
    : `${count} of ${isWhole(matches) ? formatCount(matches.count) : 'those'} that the filter passes`;
  const source = { words, isAll };
  const remark = isAll ? 'of the matches' : 'of the kept matches';
  return {
    field: fieldIn(samples, field, dialect),
    records: samples.length,
    samples,
    types: source,
    values: source,
    remark,
  };
}

/** Under a filter it describes the records that pass. `top` counts the rows that can be chosen. */
export function fieldContent(
  whole: Field,
  all: { fields: Fields; evenSample(): EvenSample | null },
  { samples: listed, matches }: Listing,
  dialect: Dialect,
  { tab, top }: { tab: number; top: number },
  width: number,
): OverlayContent {
  const described = matches
    ? inMatches(whole, listed, matches, dialect)
    : inAll(whole, all.fields, all.evenSample());
  const { field, samples } = described;
  const path = listedPath(field, dialect);
  const tabs = samples ? valueSections(path, samples, described.values, dialect) : [];
  const [, values] = tabs[tab] ?? tabs[0] ?? [];
  const types = typeSection(field, path, described.records, described.types);
  const sections = values ? (types.rows.length > 1 ? [types, values] : [values, types]) : [types];
  const rows = sections.flatMap((section) => section.rows);
  const figures = figuresOf(field);
  const remark: Span = [described.remark && `  ${described.remark}`, STYLE.warning];
  return {
    title: [[field.name, STYLE.brand]],
    tabs: tabs.map(([name]) => name),
    facts: figures.length > 0 ? [...wrapAtWords([...figures, remark], width), []] : [],
    lines: linesOf(sections, rows[Math.min(top, rows.length - 1)], width),
    filters: sections.flatMap(({ rows }, index) => [
      ...(index > 0 ? [null] : []),
      null,
      ...rows.map(({ query }) => query),
    ]),
  };
}
