// The errors of a command that has read a secret. They may quote any part of it, and have to stay readable.
import type { Ranges } from '../../shared/formats/highlight.ts';
import { placeOf, type Word, wordsOf } from '../../shared/formats/words.ts';
import { type KnownWords, shapeOf } from './known-words.ts';

const USUAL = new Set(
  `a added an and arg argument array assert at attribute bad base be bool boolean broken but by byte bytes call can cannot
  char closed column compared connection constraint convert could data decode denied dict directory divided do does dup
  duplicate end eof error exception exists exit expected expecting failed fatal field file float for found from got has have
  in index input int integer invalid is iterate key last line list literal malformed matches missing module most must named
  near no none not null number numeric object of on only open operand or out over parse parsed permission pipe property
  range read recent record refused required row runtime s stdin str string such support syntax the timeout to token too
  traceback type unable undefined unexpected unique unknown unsupported use value violates warning was while with write`.split(
    /\s+/,
  ),
);
/** A word of prose, a name, a number, a flag or a file. */
const PLAIN = /^[<*-]*(?:\p{L}+(?:['_./-]\p{L}+)*|\d{1,6}|\S*\/\S*\.[a-z]{1,4})?[.>!?+^*/-]*$/u;
const PARTS = /[A-Z]?[a-z]+|[A-Z]+|[^ -/:-@]/g;
const BEFORE_PLACE = /(?:line|row|column|number|NR|exit|code|stdin>?|-|\.[a-z]{1,4})[ :=(]$/i;

/** A word that is not known stays only outside quotes, and where no secret has had its shape. */
export function errorRanges(line: string, input: KnownWords, ofCommand: Set<string>): Ranges {
  const quoted = [...line.matchAll(/"[^"]*"?|(?<!\w)['`‘][^'’`]*/g)];
  const isShown = ({ text, start }: Word): boolean => {
    const [word, shape] = [text.toLowerCase(), shapeOf(text.replace(/(?<=.)[.!?]+$/, ''))];
    const isQuoted = quoted.some(({ 0: all, index }) => start > index && start < index + all.length);
    if (!isQuoted && /^\d+\.?$/.test(text) && BEFORE_PLACE.test(line.slice(0, start))) return true;
    const isUsual = (text.match(PARTS) ?? []).every((part) => USUAL.has(part.toLowerCase()));
    const isKnown = input.harmless.has(word) || input.keys.has(word) || ofCommand.has(word);
    if (isQuoted && !text.includes('/'))
      return !input.secret.has(word) && (isKnown || (isUsual && !text.endsWith('...')));
    const isProse = PLAIN.test(text) && input.secretShapes.size > 0 && !input.secretShapes.has(shape);
    return isProse || isUsual || (isKnown && !input.secret.has(word));
  };
  return wordsOf(line, null).flatMap((word) => (isShown(word) ? [] : [placeOf(word)]));
}
