// What a command's own text says of its output, and of the files that it reads.

import { onlySelects } from '../../shared/diagnosis/selectors.ts';
import { merged, shifted } from '../../shared/formats/highlight.ts';
import { keysIn } from '../../shared/formats/words.ts';
import { hide } from './hiding.ts';
import { secrecyOf } from './names.ts';
import { secretsInText } from './secrets.ts';

/** In front of a command, so that `TOKEN=x ./run` is not read as a line of settings, whose value goes to its end. */
export const PROMPT = '$ ';
/** A field, a variable or a column by its name. A file's or a host's name has a letter before its dot. */
const NAMED = /(?:(?<![\w/])\.(?:\w+\.)*|\[['"]|\$\{?|printenv |-[fc] (?:\w+,)*)([A-Za-z_]\w*)/g;
/** A search that only puts out a part of a line may name it anywhere. */
const EXTRACTS = /^\S*(?:[gm]?awk|sed|[ef]?grep|rg|perl)\b/;
const ONLY_COUNTS = /^\S*wc\b|^\S*grep\b.*\s-\w*c/;
const MAY_COUNT = /\+\+|\+=|\b(?:length|add|count|NR|NF)\b/;
const BY_PLACE = /\$\d|\s-f ?\d|^\S*(?:sed|tr|join|paste|column)\b/;
/** These make numbers out of text. */
const SLICES = /explode|substr|\[\d*:|\bord\b|\bsub\(|gsub|\s-[cb] ?\d/;

export class CommandWords {
  /** In lower case, less its secrets. */
  readonly words: Set<string>;
  /** It names a secret that it was not just given, as `jq -r .token` and `echo $TOKEN` do. */
  readonly namesSecret: boolean;
  readonly secrets: string[];
  /** Its lines are those of its input, at most with a count in front. */
  readonly selects: boolean;

  constructor(readonly text: string) {
    const ranges = shifted(merged(secretsInText(PROMPT + text)), -PROMPT.length);
    const bare = hide(text, ranges);
    const named = [...bare.matchAll(NAMED), ...(EXTRACTS.test(text) ? bare.matchAll(/(\w+)(?![\w.])/g) : [])];
    this.words = new Set([...keysIn(bare), ...(bare.toLowerCase().match(/[\p{L}\d_]+|[^\s"']+/gu) ?? [])]);
    this.secrets = ranges.map((range) => text.slice(...range).toLowerCase());
    this.selects = onlySelects({ text: text.replace(/^(\S*uniq) -c\b/, '$1') });
    this.namesSecret = !this.selects && named.some(([, name = '']) => secrecyOf(name) === 'strong');
  }

  /** Whether its numbers are counts. `shapes` are those of the secrets that it has read. */
  counts(shapes: Set<string>): boolean {
    const mayCount = MAY_COUNT.test(this.text) && !SLICES.test(this.text) && shapes.size > 0;
    return ONLY_COUNTS.test(this.text) || (mayCount && !shapes.has('0'));
  }

  /** By its name, or by its place. */
  picks(field: string): boolean {
    const name = field.toLowerCase().match(/\w+(?=\W*$)/)?.[0] ?? '';
    return !SLICES.test(this.text) && (this.words.has(name) || BY_PLACE.test(this.text));
  }
}
