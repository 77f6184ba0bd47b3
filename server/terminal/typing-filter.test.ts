import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { decodeInput } from '../../shared/input/decode.ts';
import { TypingFilter } from './typing-filter.ts';

beforeEach(() => vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'hrtime'] }));
afterEach(() => vi.useRealTimers());

/** A string arrives in one read, and a number is a pause. */
function passed(events, isHeld = false) {
  const keys = [];
  const filter = new TypingFilter({
    onInput: ({ key }) => keys.push(key),
    hasPrompt: () => false,
    isHeld: () => isHeld,
    saveView: () => () => {},
  });
  for (const event of [5000, ...events, 5000]) {
    if (typeof event === 'number') vi.advanceTimersByTime(event);
    else filter.hear(decodeInput(event));
  }
  return keys;
}

const COMMANDS = [
  'make test',
  'ls -l',
  'cd ..',
  'cat a b',
  'bash x',
  'npm ci',
  'yarn',
  'fg 1',
  ' ls',
  'nc -l',
  'cc a.c',
  'echo b',
  'gc',
  'k get',
];

test('no command reaches a key that holds, breaks or copies, whether typed or pasted', () => {
  const gaps = fc.infiniteStream(fc.integer({ min: 0, max: 240 }));
  const lines = fc.array(fc.constantFrom(...COMMANDS), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(lines, gaps, fc.boolean(), (commands, gap, isPasted) => {
      const text = `${commands.join('\r')}\r`;
      const events = isPasted ? [text] : [...text].flatMap((key) => [key, gap.next().value]);
      expect(passed(events).filter((key) => ' bncyr'.includes(key))).toEqual([]);
    }),
  );
});

test.for([
  ['Space', [' '], [' ']],
  ['a hold and a step', [' ', 100, 'n'], [' ', 'n']],
  ['moving, then copying', ['j', 50, 'k', 50, 'c'], ['j', 'k', 'c']],
  ['copying, then closing', ['c', 50, '\x1b'], ['c', 'Escape']],
  ['a layout, then a hold', ['f', 50, ' '], ['f', ' ']],
  ['a word, then a long pause', ['l', 99, 's', 99, ' '], ['l', 's']],
  ['a pause in the middle of a line', [...'git add', 3000, ' ', 3000, 'x'], ['g']],
  ['text, Escape, then a hold', ['m', 50, '\x1b', 50, ' '], ['Escape', ' ']],
  ['text, a pause, then a hold', ['m', 2500, ' '], [' ']],
])('%s', ([, events, keys]) => expect(passed(events)).toEqual(keys));

test('steps are not held up during a hold', () => {
  expect(passed(['nnn', 10, 'f'], true)).toEqual(['n', 'n', 'n', 'f']);
});
