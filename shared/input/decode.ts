// Decodes what a terminal sends, be it a real one or xterm.js.
import type { Input } from '../frame/view.ts';

const SEQUENCE =
  /\x1b\[<(\d+);(\d+);(\d+)([Mm])|\x1b\[M(.{3})|\x1b[[O][0-?]*[ -/]*[@-~]|\x1b[P\]_^].*?(?:\x07|\x1b\\)|./gsu;

const NAMES: Record<string, string> = {
  '\r': 'Enter',
  '\n': 'Enter',
  '\t': 'Tab',
  '\x1b': 'Escape',
  '\x7f': 'Backspace',
  '\b': 'Backspace',
  '\x15': 'ClearLine',
  '\x0b': 'ClearRest',
  '\x17': 'ClearWord',
  '\x01': 'Home',
  '\x05': 'End',
  '3~': 'Delete',
  A: 'Up',
  B: 'Down',
  C: 'Right',
  D: 'Left',
  H: 'Home',
  F: 'End',
  Z: 'ShiftTab',
  '1~': 'Home',
  '7~': 'Home',
  '4~': 'End',
  '8~': 'End',
  '5~': 'PageUp',
  '6~': 'PageDown',
};

const WHEEL_ROWS = 3;

function mouseInput(button: number, x: number, y: number): Input[] {
  if (button === 64 || button === 65)
    return [{ type: 'wheel', x, y, rows: button === 64 ? -WHEEL_ROWS : WHEEL_ROWS }];
  return button === 0 ? [{ type: 'click', x, y }] : [];
}

/** Sequences with no meaning here, such as a terminal's answers, are dropped whole. */
export function decodeInput(data: string): Input[] {
  return [...data.matchAll(SEQUENCE)].flatMap(([sequence, button, x, y, action, legacy]): Input[] => {
    // Older terminals report the mouse in three characters, the first of which is a space for a click.
    const [code = 0, column = 0, row = 0] = [...(legacy ?? '')].map((part) => part.charCodeAt(0) - 32);
    if (legacy) return Math.max(column, row) < 96 ? mouseInput(code, column - 1, row - 1) : [];
    if (action) return action === 'M' ? mouseInput(Number(button), Number(x) - 1, Number(y) - 1) : [];
    const key =
      sequence >= ' ' && sequence !== '\x7f'
        ? sequence
        : NAMES[sequence.length > 1 ? sequence.slice(2) : sequence];
    return key ? [{ type: 'key', key }] : [];
  });
}

/** How much of the end is a sequence that has only partly arrived. */
export function unfinishedLength(data: string): number {
  return /\x1b(?:\[M.{0,2}|[[O][0-?]*[ -/]*|[P\]_^][^\x07\x1b]{0,200}\x1b?)?$/su.exec(data)?.[0].length ?? 0;
}
