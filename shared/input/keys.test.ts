// Keys, frames and drawing together, at any size.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textWidth } from '../cells/width.ts';
import { buildFrame } from '../content/build-frame.ts';
import { noColumns } from '../content/listing.ts';
import { detect } from '../formats/detect.ts';
import { firstView } from '../frame/view.ts';
import { draw } from '../panes/draw.ts';
import { fieldsSize } from '../panes/fields.ts';
import { FREE_FLOW } from '../status.ts';
import { update } from './keys.ts';

const ODD = '東京 🙂 e\u0301\t\x1b[2J';
const STREAMS = [
  (id) => `{"id":${id},"note":${JSON.stringify(ODD)},"tags":[]}`,
  (id) => `${id},"${ODD}",x`,
  (id) => `id=${id} note="${ODD}"`,
  (id) => `{"time":${1.7e9 + id},"level":30,"msg":${JSON.stringify(ODD)},"id":${id}}`,
  (id) => `${ODD.repeat(id)}`,
];
const START = { layout: 'compact', filter: '', columns: [] };
const field = (name) => ({
  name,
  path: [name],
  types: { number: 39, null: 1 },
  firstLine: { number: 1, null: 7 },
  present: 40,
  empty: 1,
  range: [1, 40],
  percentiles: [20, 38, 40],
  lateAt: null,
});
const FIELDS = { fields: ['id', 'note', ODD].map(field), records: 40, isSampled: false, isFull: false };

function sceneOf(lineOf, size, view, held = null) {
  const texts = Array.from({ length: 40 }, (_, index) => lineOf(index + 1));
  const samples = texts.map((text, index) => ({
    line: index + 1,
    offset: index * 100,
    size: text.length,
    raw: text,
    text,
    follows: (index - 1) * 100,
    isPreamble: false,
    fault: index === 20 ? { reason: 'string never closed', at: 3 } : null,
  }));
  const status = {
    name: null,
    ended: null,
    seconds: 14,
    bytes: 4000,
    lines: 40,
    byteRate: 2048,
    lineRate: 20,
    rates: [1, 2, 4, 8],
    lineBytes: { min: 10, max: 20, mean: 15 },
    progress: null,
    bufferShare: 0.5,
    sampling: 1,
    searchHasGaps: false,
    waiting: { producer: 0.1, consumer: 0.82, stall: null, limited: false },
    checks: { malformed: 1, share: 1 },
    dialect: detect(new TextEncoder().encode(texts.join('\n')), true, {
      forced: null,
      encoding: null,
      nul: false,
      delimiter: null,
      quotes: null,
      header: null,
    }),
    flow: { ...FREE_FLOW, held },
  };
  const seat = {
    mayControl: true,
    shares: false,
    keysOff: null,
    isFinal: false,
    hasPixels: false,
    watching: null,
  };
  const listing = {
    samples,
    waiting: held ? 3 : 0,
    opening: samples,
    nextLine: held ? 38 : null,
    matches: null,
    matchesIn: () => [],
    columns: noColumns(),
  };
  const content = {
    listing,
    lengths: [
      [10, 20],
      [20, 20],
    ],
    fields: FIELDS,
    evenSample: () => ({ samples, isAll: true }),
    links: [],
    notice: null,
  };
  return {
    samples,
    history: [],
    frame: buildFrame(
      { size, view, status, seat, stages: [], diagnosis: null, script: null, fieldsSize: fieldsSize(FIELDS) },
      content,
    ),
  };
}

test('the compact layout', () => {
  const { frame } = sceneOf((id) => `{"id":${id}}`, { width: 78, height: 5 }, firstView(START));
  expect(
    draw(frame)
      .lines()
      .map((line) => line.trimEnd()),
  ).toEqual([
    '─ pipespy · JSON ────────────── 00:14 · waiting on consumer 82% · buffer 50% ─',
    ' 20 lines/s  2.0KB/s  ▁▁▁▁▁▁▁▁▁▁▁▁▁▂▄█  40 lines  3.9KB  ✗ 1 malformed',
    ' 39  {"id":39}',
    ' 40  {"id":40}',
    ' f fullscreen  / filter  t table  e malformed  space hold  ? help  q detach',
  ]);
});

test('after any inputs, at any size, every row is as wide as the screen and the selection is on it', () => {
  const size = fc.record({
    width: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 20, max: 300 })),
    height: fc.integer({ min: 1, max: 100 }),
  });
  const keys = [...'f?/ejkgGbtx東', 'Enter', 'Escape', 'Tab', 'Right', 'PageUp', 'PageDown'];
  const place = { x: fc.nat(60), y: fc.nat(30) };
  const input = fc.oneof(
    { weight: 4, arbitrary: fc.record({ type: fc.constant('key'), key: fc.constantFrom(...keys) }) },
    fc.record({ type: fc.constant('click'), ...place }),
    fc.record({ type: fc.constant('wheel'), ...place, rows: fc.constantFrom(-3, 3) }),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...STREAMS),
      size,
      fc.array(input),
      fc.constantFrom(null, 'asked'),
      fc.constantFrom('compact', 'fullscreen'),
      (lineOf, screen, inputs, held, layout) => {
        let view = firstView({ ...START, layout });
        for (const next of inputs) view = update(view, next, sceneOf(lineOf, screen, view, held)).view;
        const { frame } = sceneOf(lineOf, screen, view, held);
        const lines = draw(frame).lines();
        expect(lines.map(textWidth)).toEqual(Array(screen.height).fill(screen.width));
        const { rows } = frame.records;
        expect(rows.filter(({ isSelected }) => isSelected)).toHaveLength(
          view.cursor !== null && rows.length > 0 ? 1 : 0,
        );
        if (
          held &&
          screen.width >= 20 &&
          screen.height >= (view.layout === 'compact' ? 5 : 6) &&
          !view.overlay
        )
          expect(lines.join()).toContain('HELD');
      },
    ),
  );
});
