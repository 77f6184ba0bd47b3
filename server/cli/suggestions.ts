// What was probably meant by an option that is not known.
import leven from 'leven';
import { OPTIONS } from './options.ts';

/** One slip for so many letters. */
const LETTERS_PER_SLIP = 4;

/** A name that was cut short comes before a misspelt one, and that before one of whose words it is. */
function nearestOption(typed: string): string | undefined {
  const word = typed.replace(/^-+/, '').toLowerCase();
  const names = OPTIONS.map(({ name }) => name).sort((one, other) => leven(word, one) - leven(word, other));
  const slips = Math.ceil(word.length / LETTERS_PER_SLIP) + Number(word.length === LETTERS_PER_SLIP);
  if (word.length < 3) return undefined;
  return (
    names.find((name) => name.startsWith(word)) ??
    names.find((name) => leven(word, name) <= slips && name[0] === word[0]) ??
    names.find((name) => name.split('-').includes(word) || word.startsWith(name))
  );
}

export function adviceOn(typed: string): string {
  const nearest = nearestOption(typed);
  return nearest ? `; did you mean --${nearest}?` : ' (see pipespy --help)';
}
