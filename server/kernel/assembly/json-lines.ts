// JSON Lines: each line is one value, and checking resumes at the next line.
import { Verdict } from '../layout';
import { beginValue, closer, Json, Stop, scanValue } from './json-grammar';
import { findByte } from './search';
import { beginRecord, endLine, fault, hasRoom, isSpace, offsetOf, Walk } from './walker-state';

enum Phase {
  InValue,
  AfterValue,
  Skipping,
}

let phase = Phase.InValue;

export function walkJsonLines(start: usize, end: usize): usize {
  let at = start;
  while (at < end && hasRoom()) {
    if (Walk.start < 0) {
      if (i32(load<u8>(at)) === Walk.separator) {
        at++;
        continue;
      }
      beginRecord(at);
      beginValue();
      phase = Phase.InValue;
    }
    if (phase === Phase.InValue) {
      at = scanValue(at, end);
      if (Json.stop === Stop.NeedsMore) break;
      if (Json.stop === Stop.LineEnd) {
        fault(Json.depth === 0 ? Verdict.Blank : Verdict.ValueOpen, offsetOf(at), closer());
      }
      phase = Json.stop === Stop.Done ? Phase.AfterValue : Phase.Skipping;
    } else if (load<u8>(at) === Walk.lineEnd) {
      at = endLine(at);
    } else if (phase === Phase.Skipping) {
      at = findByte(at, end, Walk.lineEnd);
    } else if (isSpace(load<u8>(at))) {
      at++;
    } else {
      fault(Verdict.TrailingText, offsetOf(at), load<u8>(at));
      phase = Phase.Skipping;
    }
  }
  return at;
}
