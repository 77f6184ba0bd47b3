import type { Ranges } from '../../shared/formats/highlight.ts';

/** Of one length, whatever it hides. */
export const MASK = '••••••';

export function merged(ranges: Ranges): Ranges {
  const apart: Ranges = [];
  for (const [start, end] of ranges
    .filter(([start, end]) => end > start)
    .sort(([one], [other]) => one - other)) {
    const last = apart.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else apart.push([start, end]);
  }
  return apart;
}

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
