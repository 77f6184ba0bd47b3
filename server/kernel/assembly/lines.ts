// Plain lines: nothing is malformed, and a line of white space is blank.
import { Verdict } from '../layout';
import { findByte } from './search';
import { beginRecord, endLine, hasRoom, isSpace, Walk } from './walker-state';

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
    at = stop < end ? endLine(stop) : end;
  }
  return at;
}
