// Asks the terminal which images it can show, and how large its cells are.
import type { Size } from '../../shared/cells/layout.ts';
import type { GraphicsChoice } from '../cli/settings.ts';

export interface ImageSupport {
  protocol: 'kitty' | 'sixel' | 'iterm';
  cell: Size;
  /** The largest sixel image that the terminal shows, if it says. */
  largest: Size | null;
}

const QUERIES = {
  kitty: '\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\',
  name: '\x1b[>q',
  sizes: '\x1b[16t\x1b[14t\x1b[?2;1;0S',
};
const ANSWERS = {
  cell: /\x1b\[6;(?<height>\d+);(?<width>\d+)t/,
  window: /\x1b\[4;(?<height>\d+);(?<width>\d+)t/,
  largest: /\x1b\[\?2;0;(?<width>[1-9]\d*);(?<height>[1-9]\d*)S/,
};
/** On the small side, since a sixel image that is too large would cover the text beside it. */
const USUAL_CELL = { width: 8, height: 16 };
const LARGEST_CELL = 128;

function sizeIn(answers: string, pattern: RegExp): Size | null {
  const { width, height } = pattern.exec(answers)?.groups ?? {};
  return width && height ? { width: Number(width), height: Number(height) } : null;
}

function cellOf(pixels: Size | null, cells: Size): Size | null {
  if (!pixels) return null;
  const [width, height] = [Math.floor(pixels.width / cells.width), Math.floor(pixels.height / cells.height)];
  return width >= 3 && height >= 6 && Math.max(width, height) <= LARGEST_CELL ? { width, height } : null;
}

function protocolIn(answers: string, knowsCell: boolean): ImageSupport['protocol'] | null {
  if (answers.includes('\x1b_Gi=31;OK')) return 'kitty';
  if (/\x1bP>\|(iTerm2|WezTerm)/.test(answers)) return 'iterm';
  const attributes = /\x1b\[\?([\d;]*)c/.exec(answers)?.[1]?.split(';').slice(1);
  return attributes?.includes('4') && knowsCell ? 'sixel' : null;
}

/** Null means block characters. */
export async function probe(
  choice: Exclude<GraphicsChoice, 'off'>,
  terminal: Size,
  windowPixels: Size | null,
  ask: (queries: string) => Promise<string>,
): Promise<ImageSupport | null> {
  const answers = await ask(choice === 'auto' ? QUERIES.kitty + QUERIES.name + QUERIES.sizes : QUERIES.sizes);
  const largest = sizeIn(answers, ANSWERS.largest);
  // xterm refuses the first two questions. Its largest image is its window, but no more than 1000 pixels.
  const cell =
    cellOf(sizeIn(answers, ANSWERS.cell), { width: 1, height: 1 }) ??
    cellOf(sizeIn(answers, ANSWERS.window), terminal) ??
    cellOf(windowPixels, terminal) ??
    cellOf(largest && largest.width < 1000 && largest.height < 1000 ? largest : null, terminal);
  const protocol = choice === 'auto' ? protocolIn(answers, cell !== null) : choice;
  return protocol && { protocol, cell: cell ?? USUAL_CELL, largest };
}
