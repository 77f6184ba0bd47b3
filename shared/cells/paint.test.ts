import xterm from '@xterm/headless';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CellBuffer } from './buffer.ts';
import { paint } from './paint.ts';
import { XTERM_WIDTHS } from './xterm-widths.ts';

const SIZE = { width: 12, height: 3 };
const OPTIONS = { top: 0, colour: true };

function cellsWith(writes) {
  const cells = new CellBuffer(SIZE);
  for (const write of writes) cells.write(...write);
  return cells;
}

const text = fc.string({ unit: fc.constantFrom('a', 'b', ' ', '東', '🙂', 'e\u0301', '█'), maxLength: 6 });
const screen = fc.array(fc.tuple(fc.nat(11), fc.nat(2), text, fc.constantFrom('', '31', '1;32')), {
  maxLength: 8,
});

test('a terminal that is sent only the changes shows each screen exactly', async () => {
  const property = fc.asyncProperty(
    fc.array(screen.map(cellsWith), { minLength: 2, maxLength: 5 }),
    async (screens) => {
      const terminal = new xterm.Terminal({ cols: SIZE.width, rows: SIZE.height, allowProposedApi: true });
      terminal.unicode.register(XTERM_WIDTHS);
      terminal.unicode.activeVersion = XTERM_WIDTHS.version;
      for (const [index, cells] of screens.entries()) {
        await new Promise((done) =>
          terminal.write(`\x1b[?7l${paint(screens[index - 1] ?? null, cells, OPTIONS)}`, done),
        );
        cells.texts.forEach((wanted, at) => {
          const cell = terminal.buffer.active.getLine(Math.floor(at / SIZE.width)).getCell(at % SIZE.width);
          if (wanted === '') return;
          expect(cell.getChars() || ' ').toBe(wanted);
          if (wanted !== ' ') expect(cell.getFgColor()).toBe({ '': -1, 31: 1, '1;32': 2 }[cells.styles[at]]);
        });
      }
    },
  );
  await fc.assert(property);
});

test('only what changed is sent', () => {
  const before = cellsWith([[0, 1, 'count 41', '']]);
  expect(paint(before, before, OPTIONS)).toBe('');
  expect(paint(before, cellsWith([[0, 1, 'count 42', '']]), OPTIONS)).toBe('\x1b[2;8H2');
});

test('without colour, emphasis stays', () => {
  const cells = cellsWith([[0, 0, 'x', '1;7;38;5;1']]);
  expect(paint(cellsWith([]), cells, { top: 0, colour: false })).toBe('\x1b[1;1H\x1b[0;1;7mx\x1b[0m');
});
