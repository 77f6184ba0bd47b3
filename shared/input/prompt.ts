// Editing the text of a prompt, with the keys of a shell.
import { MAX_PATTERN } from '../filters/spelling.ts';
import type { Prompt } from '../frame/view.ts';

export function promptFor(kind: Prompt['kind'], text: string, cursor: number = text.length): Prompt {
  return { kind, text, cursor, recalled: 0, draft: '' };
}

/** `history` has the newest first. The text that was being typed comes back below it. */
function recall(prompt: Prompt, step: number, history: readonly string[]): Prompt {
  const recalled = prompt.recalled + step;
  const draft = prompt.recalled === 0 ? prompt.text : prompt.draft;
  const text = recalled === 0 ? draft : history[recalled - 1];
  return text === undefined ? prompt : { ...promptFor(prompt.kind, text), recalled, draft };
}

export function edit(prompt: Prompt, key: string, history: readonly string[]): Prompt {
  const [before, after] = [prompt.text.slice(0, prompt.cursor), prompt.text.slice(prompt.cursor)];
  const [last = '', next = ''] = [[...before].at(-1), [...after][0]];
  const [shorter, rest] = [before.slice(0, before.length - last.length), after.slice(next.length)];
  if (key === 'Up' || key === 'Down') return recall(prompt, key === 'Up' ? 1 : -1, history);
  const edits = new Map([
    ['Left', [shorter, last + after]],
    ['Right', [before + next, rest]],
    ['Home', ['', prompt.text]],
    ['End', [prompt.text, '']],
    ['Backspace', [shorter, after]],
    ['Delete', [before, rest]],
    ['ClearLine', ['', after]],
    ['ClearRest', [before, '']],
    ['ClearWord', [before.replace(/\S*\s*$/, ''), after]],
  ]);
  const fits = [...key].length === 1 && prompt.text.length + key.length <= MAX_PATTERN;
  const [left = '', right = ''] = edits.get(key) ?? [fits ? before + key : before, after];
  return { ...prompt, text: left + right, cursor: left.length };
}
