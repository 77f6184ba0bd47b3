// Asks the terminal which images it can show, and how large its cells are.
import type { Size } from '../../shared/cells/layout.ts';
import type { GraphicsChoice } from '../cli/settings.ts';

export interface Ability {
  protocol: 'kitty' | 'sixel' | 'iterm';
  cell: Size;
}

const QUERIES = {
  kitty: '\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\',
  name: '\x1b[>q',
  sizes: '\x1b[16t\x1b[14t',
};
/** On the small side, since a sixel image that is too large would cover the text beside it. */
const USUAL_CELL = { width: 8, height: 16 };
const LARGEST_CELL = 128;

function cellIn(answers: string, terminal: Size): Size | null {
  const sizeAfter = (code: number, per: Size): Size | null => {
    const [, high, wide] = new RegExp(`\\x1b\\[${code};(\\d+);(\\d+)t`).exec(answers) ?? [];
    const [width, height] = [Math.floor(Number(wide) / per.width), Math.floor(Number(high) / per.height)];
    return width >= 3 && height >= 6 && Math.max(width, height) <= LARGEST_CELL ? { width, height } : null;
  };
  return sizeAfter(6, { width: 1, height: 1 }) ?? sizeAfter(4, terminal);
}

function protocolIn(answers: string, knowsCell: boolean): Ability['protocol'] | null {
  if (answers.includes('\x1b_Gi=31;OK')) return 'kitty';
  if (/\x1bP>\|(iTerm2|WezTerm)/.test(answers)) return 'iterm';
  const attributes = /\x1b\[\?([\d;]*)c/.exec(answers)?.[1]?.split(';').slice(1);
  return attributes?.includes('4') && knowsCell ? 'sixel' : null;
}

/** Null means block characters. */
export async function probe(
  choice: Exclude<GraphicsChoice, 'off'>,
  terminal: Size,
  ask: (queries: string) => Promise<string>,
): Promise<Ability | null> {
  const answers = await ask(choice === 'auto' ? QUERIES.kitty + QUERIES.name + QUERIES.sizes : QUERIES.sizes);
  const cell = cellIn(answers, terminal);
  const protocol = choice === 'auto' ? protocolIn(answers, cell !== null) : choice;
  return protocol && { protocol, cell: cell ?? USUAL_CELL };
}
