// JSON in a line of text: behind a prefix such as a time, a pod or `data:`, or in colour.
import { withoutColourCodes } from './ansi.ts';
import { jsonPrefix } from './json-prefix.ts';

const START = /\{\s*"|(?<=^|[\s:|])\[\s*[{"]/g;
/** A prefix may have brackets of its own, but not many. */
const MAX_TRIES = 3;

/** The line without its colours, in the three parts. Null if it carries no JSON. */
export function embeddedJson(
  line: string,
  mayBeCut: boolean = false,
): { prefix: string; json: string; rest: string } | null {
  const plain = withoutColourCodes(line);
  START.lastIndex = 0;
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const start = START.exec(plain)?.index;
    if (start === undefined) break;
    const { state, end } = jsonPrefix(plain, start);
    if (state === 'whole' || (state === 'open' && mayBeCut))
      return { prefix: plain.slice(0, start), json: plain.slice(start, end), rest: plain.slice(end) };
    // What follows may be a part of the broken value, which must not pass for the record.
    if (end - start > 8) break;
  }
  return null;
}
