import type { Ranges } from '../../shared/formats/highlight.ts';

/** Of one length, whatever it hides. */
export const MASK = '••••••';

/** The text before `end`, with the ranges hidden. They are `merged`. */
export function hide(text: string, ranges: Ranges, end: number = text.length): string {
  const parts: string[] = [];
  let done = 0;
  for (const [start, stop] of ranges.filter(([start]) => start < end)) {
    parts.push(text.slice(done, start), MASK);
    done = stop;
  }
  return parts.join('') + text.slice(done, end);
}
