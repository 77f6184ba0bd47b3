import { expect, test } from 'vitest';
import { CellBuffer } from '../cells/buffer.ts';
import { barChart } from './bar-chart.ts';
import { block } from './block.ts';
import { gauge } from './gauge.ts';
import { list } from './list.ts';
import { scrollbar } from './scrollbar.ts';
import { latest, sparkline } from './sparkline.ts';
import { table } from './table.ts';
import { tabs } from './tabs.ts';
import { text } from './text.ts';

const words = (content) => [[content, '']];
const COLUMNS = [
  { title: 'name', rank: 3 },
  { title: 'note', rank: 1 },
  { title: 'n', align: 'right', rank: 2 },
];
const ROWS = [
  { cells: ['id', 'too wide to fit', '7'].map(words) },
  { cells: ['city', '', '120'].map(words) },
];

// biome-ignore format: the rows are pictures
const WIDGETS = {
  text: [(cells, area) => text(cells, area, words('東京 and Oslo')), [
    '東京 and…']],
  list: [(cells, area) => list(cells, area, ['one', 'two', 'three'].map(words)), [
    'one ',
    'two ']],
  block: [(cells, area) => block(cells, area, { top: { left: words('in') }, bottom: { right: words('now') } }), [
    '╭ in ────╮',
    '│        │',
    '╰─── now ╯']],
  'bar chart': [(cells, area) => barChart(cells, area, [0.1, 0, 12, 16], ''), [
    '    ▄▄██',
    '▁▁  ████']],
  sparkline: [(cells, area) => sparkline(cells, area, latest([2, 8, 4], area.width), ''), [
    '▁▁▁▂█▄']],
  gauge: [(cells, area) => gauge(cells, area, 0.45, ''), [
    '████▌·····']],
  tabs: [(cells, area) => tabs(cells, area, ['text', 'hex'], 1), [
    ' text  hex ']],
  scrollbar: [(cells, area) => scrollbar(cells, area, { first: 20, shown: 10, total: 30 }), [
    '  ',
    '  ',
    ' ┃']],
  table: [(cells, area) => table(cells, area, COLUMNS, ROWS), [
    'name    n ',
    'id      7 ',
    'city  120 ']],
};

test.for(Object.entries(WIDGETS))('%s', ([name, [draw, picture]]) => {
  const cells = new CellBuffer({ width: name === 'text' ? 9 : picture[0].length, height: picture.length });
  draw(cells, cells.area);
  expect(cells.lines()).toEqual(picture);
});

test.for(Object.entries(WIDGETS))('%s stays inside a tiny or empty area', ([, [draw]]) => {
  for (let size = 0; size < 16; size++) {
    const area = { x: 2, y: 2, width: size % 4, height: size >> 2 };
    const cells = new CellBuffer({ width: 8, height: 8 });
    draw(cells, area);
    cells.fill(area, ' ', '');
    expect(cells.lines().join('').trim()).toBe('');
  }
});
