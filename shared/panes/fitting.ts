// Choosing what to say in the room that there is.
import { joinSpans, type Span, spansWidth } from '../cells/spans.ts';
import { STYLE } from '../cells/style.ts';

export const DOT: Span = [' · ', STYLE.faint];
export const SPACE: Span = ['  ', ''];

/** Something to say, in its longest wording first. The lowest rank is shortened, then dropped, first. */
export interface Phrase {
  wordings: Span[][];
  rank: number;
}

export function phrase(rank: number, ...wordings: Span[][]): Phrase {
  return { rank, wordings };
}

/** The wording that each phrase gets; an empty one for a phrase that was dropped. */
export function choose(phrases: Phrase[], width: number, separator: Span): Span[][] {
  const chosen = phrases.map(({ wordings }) => wordings[0] ?? []);
  const isTooWide = (): boolean => spansWidth(joinSpans(chosen, separator)) > width;
  const byRank = [...phrases.entries()].sort(([, one], [, other]) => one.rank - other.rank);
  for (const [index, { wordings }] of byRank) {
    for (const wording of wordings.slice(1)) if (isTooWide()) chosen[index] = wording;
  }
  for (const [index] of byRank.slice(0, -1)) if (isTooWide()) chosen[index] = [];
  return chosen;
}

export function fit(phrases: Phrase[], width: number, separator: Span): Span[] {
  return joinSpans(choose(phrases, width, separator), separator);
}
