// Finds the words that look random, in whatever syntax they stand. Hashes, ids and identifiers are spared.
import { type Ranges, shifted } from '../../shared/formats/highlight.ts';

/** The bits that a letter costs after another, as counted in programs' identifiers. A word's edge comes before `a`. */
const BITS = `
945344456487555548434556598385446759597344959343678769236464689458387489558499959346663794594559389453599879
146752776399688579657598979257446669899554867344967569247564489299487379465499969259692875499564689456599987
229982999499769489575699979556445559999452359643969796349582899587989379937486999169672788399786789857597989
248853878398499389945579959335762799499658439846599989249444539597786479643569999466449669696442549345465899
339773786596489359354599959289988799799588877668199998239662769397656479544679969259593885495588559843588969
249783894399589479456698759454564669599343749343999899329781779394869559877999999239774895299794499457999999
179575799599868849883999679178777889799655729855997999239781787499759479877899966`.replace(/\s/g, '');
/** So many bits must a word cost beyond what chance does. In one case only, more is asked: pods are named so. */
const LEAST = { length: 10, bits: 8, letters: 7, oneCaseLength: 16, blobLength: 40 };
const RUN = /(?<!\\)(?:[\w+/!@#$%^&*?~-]|\\\/|\\u002[bB]){10,}(?:(?:=|\\u003[dD]){1,2}(?![\w"'/]\w))?/g;
const PIECE = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g;
const PLAIN = /^[A-Z]?[a-z]+\d*$|^[A-Z]+$/;
/** Part of a hash or a UUID, a number, or a time in its compact form. */
const NEUTRAL = /^(?:(?:0x)?[\da-f]+|[\dA-F]+|\d+T\d+Z?)$/;
/** A ULID, or an object's id with its kind in front. */
const ID =
  /^(?:0[\dA-HJKMNP-TV-Z]{25}|(?:req|cus|ch|pi|pm|in|sub|evt|usr|user|ord|msg|txn|acct|job)_\w{1,28}|sha\d+-.*)$/;
const ID_NAME =
  /(?:(?:^|[^a-z])(?:[Uu]?[Uu]?id|sha\d*|md5|h1|hash|digest|etag|checksum|integrity|trace|request)s?|Ids?|ID|Hash|ETag)[\\"' :=>-]{0,6}$/;

export function followsIdName(text: string, at: number = text.length): boolean {
  return ID_NAME.test(text.slice(Math.max(0, at - 20), at));
}

/** What it costs to spell the word as an identifier, less what it costs to draw it at random. */
function surprise(word: string): number {
  const isMixed = /[a-z]/.test(word) && /[A-Z]/.test(word);
  let bits = -word.length * (isMixed ? 5.6 : 5);
  for (const piece of word.match(PIECE) ?? []) {
    const letters = /\d/.test(piece)
      ? []
      : [...Buffer.from(`${piece.toLowerCase()}\``)].map((code) => code - 96);
    for (const [at, letter] of letters.entries()) bits += Number(BITS[(letters[at - 1] ?? 0) * 27 + letter]);
    bits += letters.length === 0 ? 4 + 3.3 * piece.length : isMixed && /[A-Z]{2}/.test(piece) ? 4 : 1;
  }
  return bits;
}

function looksRandom(text: string): boolean {
  const word = text.replace(/\\u00..|IPv\d|[\W_]/g, ' ');
  const letters = word.replaceAll(' ', '');
  const isOneCase = !/[a-z]/.test(word) || !/[A-Z]/.test(word);
  const length = isOneCase ? Math.max(...word.split(' ').map((part) => part.length)) : word.length;
  if (length < (isOneCase ? LEAST.oneCaseLength : LEAST.length) || NEUTRAL.test(letters)) return false;
  return (
    new Set(letters).size >= LEAST.letters &&
    surprise(word.replaceAll(' ', isOneCase ? '' : '.')) > LEAST.bits
  );
}

/** A run may be a path or a name with a random part in it, so the ordinary words at its ends stay. */
function randomIn(run: string): Ranges {
  const isOdd = (part: string): boolean => !NEUTRAL.test(part) && (!PLAIN.test(part) || looksRandom(part));
  const odd = [...run.matchAll(/[A-Za-z\d]+/g)].filter(([part]) => isOdd(part));
  const places = odd.map(({ 0: part, index }): Ranges[number] => [index, index + part.length]);
  const [start = 0, end = 0] = [places[0]?.[0], places.at(-1)?.[1]];
  const isBlob = end - start >= LEAST.blobLength && !/[_-]|\/[a-z]{3,}\//.test(run);
  if (looksRandom(run.slice(start, end))) return [isBlob ? [0, run.length] : [start, end]];
  return places.filter((place) => looksRandom(run.slice(...place)));
}

export function randomRanges(text: string): Ranges {
  const runs = [...text.matchAll(RUN)].filter(([run]) => /[g-z]/i.test(run) && !ID.test(run));
  return runs.flatMap(({ 0: run, index }) =>
    followsIdName(text, index) ? [] : shifted(randomIn(run), index),
  );
}
