// Plain lines: nothing is malformed, and a line of white space is blank.
import { Counting, News, REACH, Verdict } from '../layout';
import { countEmbedded, countPairs } from './line-fields';
import { findByte } from './search';
import { addressOf, beginRecord, endLine, hasRoom, isSpace, offsetOf, setNews, Walk } from './walker-state';

export function walkLines(start: usize, end: usize): usize {
  let at = start;
  while (at < end && hasRoom()) {
    if (Walk.start < 0) {
      beginRecord(at);
      Walk.verdict = Verdict.Blank;
    }
    const stop = findByte(at, end, Walk.lineEnd);
    for (; Walk.verdict === Verdict.Blank && at < stop; at++) {
      if (!isSpace(load<u8>(at))) Walk.verdict = Verdict.Good;
    }
    if (stop === end) return end;
    const first = Walk.start;
    at = endLine(stop);
    if (Walk.counting !== Counting.None && Walk.verdict === Verdict.Good) setNews(countLine(first, stop));
  }
  return at;
}

function countLine(first: i64, end: usize): i32 {
  if (offsetOf(end) - first > REACH) return News.Unread;
  const line = f64(Walk.startLine);
  return Walk.counting === Counting.Pairs
    ? countPairs(addressOf(first), end, line)
    : countEmbedded(addressOf(first), end, line);
}
