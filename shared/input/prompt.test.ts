import { expect, test } from 'vitest';
import { decodeInput } from './decode.ts';
import { edit, promptFor } from './prompt.ts';

test.for([
  ['ac\x1b[Db', 'ab|c'],
  ['bc\x01a\x05d', 'abcd|'],
  ['one two  \x17', 'one |'],
  ['ab\x1b[D\x15', '|b'],
  ['ab\x1b[D\x0b', 'a|'],
  ['a😀😀\x1b[D\x7f', 'a|😀'],
  ['ab\x01\x1b[3~', '|b'],
  ['x\x1b[A\x1b[A\x1b[A', 'older|'],
  ['x\x1b[A\x1b[B\x1b[B', 'x|'],
])('%j leaves %s', ([typed, shown]) => {
  const { text, cursor } = decodeInput(typed).reduce(
    (prompt, { key }) => edit(prompt, key, ['newer', 'older']),
    promptFor('filter', ''),
  );
  expect(`${text.slice(0, cursor)}|${text.slice(cursor)}`).toBe(shown);
});
