// Finds the words that may name a file that a command empties and its pipeline reads. The shell compares them.
import { basename } from 'node:path';
import type { CommandNode, Word, WordPart } from 'unbash';
import { programOf } from '../system/program-names.ts';
import { simpleCommandsIn, wordsOf } from './syntax.ts';

const READS_NO_ARGUMENT =
  /^(echo|printf|tee|sponge|seq|yes|tr|date|ls|find|stat|du|touch|rm|basename|dirname|realpath|readlink|test|\[|curl|wget|git|ssh|docker|kubectl|make|man|which)$/;
const STARTS_WITH_PATTERN = /^([ef]?grep|rg|sed|[gm]?awk|jq)$/;
const TAKES_NO_INPUT_FILE = /^(-[oOe]|--?(out|output|output-file|regexp|exclude|label|name|title))$/;
const MAX_PAIRS = 16;

/** Null unless expanding it once more has no effect, even under `set -u`. */
function harmlessText(part: Word | WordPart, isQuoted = false): string | null {
  if (part.text.includes('\n')) return null;
  if (part.type === 'Literal' || part.type === 'SingleQuoted') return part.text;
  if (part.type === 'Word' && !part.parts) return /[*?[]|\\$/.test(part.text) ? null : part.text;
  if (part.type === 'Word' || part.type === 'DoubleQuoted') {
    const texts = (part.parts ?? []).map((one) => harmlessText(one, part.type === 'DoubleQuoted'));
    if (texts.includes(null)) return null;
    return part.type === 'Word' ? texts.join('') : `"${texts.join('')}"`;
  }
  const name = /^\$\{?(\w+)\}?$/.exec(part.text)?.[1];
  if (!name || /^(_|S?RANDOM)$/.test(name)) return null;
  return isQuoted ? `\${${name}-}` : `"\${${name}-}"`;
}

function targetsOf(node: CommandNode, operators: RegExp, fd: number): Word[] {
  return ('redirects' in node ? node.redirects : []).flatMap((one) => {
    const { descriptor } = one;
    const isOwn = !descriptor || (descriptor.type === 'FileDescriptor' && descriptor.value === fd);
    return one.type === 'Redirect' && isOwn && operators.test(one.operator) && one.target ? [one.target] : [];
  });
}

function callOf(node: CommandNode): { program: string; args: Word[] } {
  if (node.type !== 'Command') return { program: '', args: [] };
  const words = wordsOf(node);
  const program = programOf(words);
  const args = node.args.slice(words.findIndex((word) => basename(word) === program));
  return { program, args: args.filter((word) => word.type === 'Word') };
}

function emptiedBy(node: CommandNode): Word[] {
  const { program, args } = callOf(node);
  const empties = program === 'tee' && !args.some(({ value }) => /^(-[a-z]*a|--a)/.test(value));
  const files = empties ? args.filter(({ value }) => !value.startsWith('-')) : [];
  return [...targetsOf(node, /^(>|>\||&>)$/, 1), ...files];
}

function readBy(node: CommandNode): Word[] {
  const { program, args } = callOf(node);
  const operands = args.filter(
    ({ value }, index) => !value.startsWith('-') && !TAKES_NO_INPUT_FILE.test(args[index - 1]?.value ?? ''),
  );
  const hasPattern =
    STARTS_WITH_PATTERN.test(program) && !args.some(({ value }) => /^(-[ef]|--regexp|--file)$/.test(value));
  const files = READS_NO_ARGUMENT.test(program) ? [] : operands.slice(hasPattern ? 1 : 0);
  return [...targetsOf(node, /^<$/, 0), ...files];
}

/** Pairs of shell words: what `node` empties, and what one of `pipeline` reads. */
export function sameFileCandidates(node: CommandNode, pipeline: readonly CommandNode[]): string[] {
  const mayBeSame = (one: Word, other: Word): boolean =>
    (one.text + other.text).includes('$') || basename(one.value) === basename(other.value);
  const pairs = emptiedBy(node)
    .filter(({ value }) => !value.startsWith('/dev/'))
    .flatMap((emptied) =>
      pipeline
        .flatMap((one) => (one.type === 'Command' ? [one] : [one, ...simpleCommandsIn(one)]))
        .flatMap(readBy)
        .filter((read) => mayBeSame(emptied, read))
        .map((read) => [harmlessText(emptied), harmlessText(read)]),
    );
  return pairs
    .filter((pair) => !pair.includes(null))
    .slice(0, MAX_PAIRS)
    .map((pair) => pair.join(' '));
}
