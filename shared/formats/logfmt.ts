// key=value pairs, as in `level=info msg="job done"`.
import { stringValue } from './json-tokens.ts';

export interface Pair {
  key: string;
  /** As sent, quotes included. */
  value: string;
  start: number;
}

const PAIR = /(?<=^|[ \t\r\n])([A-Za-z_@][\w.@/:-]{0,200})=("(?:[^"\\]|\\.)*"|[^ \t\r\n]*)/g;

export function pairsOf(line: string): Pair[] {
  return Array.from(line.matchAll(PAIR), (match) => ({
    key: match[1] ?? '',
    value: match[2] ?? '',
    start: match.index,
  }));
}

export function isLogfmt(line: string): boolean {
  const pairs = pairsOf(line);
  const covered = pairs.reduce((sum, { key, value }) => sum + key.length + value.length + 2, 0);
  return pairs.length >= 2 && covered >= line.length * 0.7;
}

export function pairValue({ value }: Pair): string {
  return /^".*"$/s.test(value) ? stringValue(value) : value;
}
