// A whole script with hooks in its pipelines, and what is known of each from the text.
import type { CommandNode, ParsedScript } from 'unbash';
import { readable } from '../system/bytes.ts';
import { lookUpEdits, lookUpTables, type Mark, markEdits, printedText } from './err-trap-text.ts';
import { type Expectation, partsOf, type ScriptParts, stronger } from './find-pipelines.ts';
import type { Dialect } from './hook-functions.ts';
import { changesItsShell, type Edit, edited, hooksFor } from './hook-text.ts';
import { type CommandText, commandOf, loneNodeOf } from './syntax.ts';
import { whyAllUntapped, whyUntapped } from './untapped.ts';
import { zshHooksFor } from './zsh-hooks.ts';
import { staysInZsh, whyAllZshUntapped, whyZshUntapped } from './zsh-untapped.ts';

export interface PipelineText {
  /** From 1. */
  id: number;
  line: number;
  text: string;
  /** None for a line that sources a file. */
  commands: CommandText[];
  expects: Expectation;
  isInSubstitution: boolean;
  /** Why it runs untapped, or null. */
  untapped: string | null;
}

export interface ScriptText {
  /** In the order of the source. */
  pipelines: PipelineText[];
  /** By the line of a function's call: the failures that are expected of it there. */
  calls: Map<number, Expectation>;
  setsErrexit: boolean;
  /** Null if no pipeline has hooks. */
  hooked: string | null;
  /** Shell code that the hooked text needs. */
  tables: string;
}

export interface Shell {
  dialect: Dialect;
  /** The words that it is started with, before the script. */
  options: string[];
  spare: number;
  /** It has options and functions that the text does not show. */
  hasState?: boolean;
  /** The names of that state's aliases, and in zsh of its functions. */
  defined?: string[];
}

const MAX_TEXT = 500;

function lineFinder(source: string): (at: number) => number {
  const starts = [0, ...Array.from(source.matchAll(/\n/g), ({ index }) => index + 1)];
  return (at) => {
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((starts[middle] ?? 0) <= at) low = middle;
      else high = middle;
    }
    return low + 1;
  };
}

/** What is expected of each function, by any of its calls, and of the functions that it calls in turn. */
function expectedOfFunctions(
  { commands }: ScriptParts,
  functions: Set<string | null>,
): Map<string | null, Expectation> {
  const expected = new Map<string | null, Expectation>();
  const calls = commands.filter(({ node }) => functions.has(node.name?.value ?? ''));
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (const { node, expects, inFunction } of calls) {
      const known = expected.get(node.name?.value ?? '') ?? null;
      const now = stronger(known, stronger(expects, expected.get(inFunction) ?? null));
      expected.set(node.name?.value ?? '', now);
      hasChanged ||= now !== known;
    }
  }
  return expected;
}

/** `refusal` is a reason, found elsewhere, to tap nothing. */
export function readScript(script: ParsedScript, source: string, shell: Shell, refusal?: string): ScriptText {
  const parts = partsOf(script, source);
  const lineAt = lineFinder(source);
  const functions = new Set(parts.commands.map(({ inFunction }) => inFunction));
  const sourcings = parts.commands.filter(
    ({ node, escaped }) => !escaped && /^(source|\.)$/.test(node.name?.value ?? ''),
  );
  const isZsh = shell.dialect === 'zsh';
  const forAll =
    refusal ??
    whyAllUntapped(script, source, parts, shell.options) ??
    (isZsh ? whyAllZshUntapped(source, parts) : null);
  const isBash = shell.dialect === 'bash';
  // bash tells a hook where it was called from. In sh a function's worst case has to do.
  const ofFunctions = isBash ? new Map() : expectedOfFunctions(parts, functions);
  const namesLastpipe = [source, ...shell.options, process.env.BASHOPTS].join().includes('lastpipe');
  const mayEndInShell = (last: CommandNode): boolean => {
    if (isZsh) {
      const lone = loneNodeOf(script);
      const isDefined = (name: string): boolean =>
        functions.has(name) ||
        shell.defined?.includes(name) ||
        sourcings.length > 0 ||
        source.includes('autoload');
      // After a lone pipeline nothing is left to see what it has set.
      return (
        !(lone?.type === 'Pipeline' && lone.commands.at(-1)?.pos === last.pos) &&
        staysInZsh(last, source, isDefined)
      );
    }
    if (!isBash || last.type === 'Subshell') return false;
    if (namesLastpipe) return true;
    const name = last.type === 'Command' ? (last.name?.value ?? 'read') : null;
    const setsVariables = name === null || /^(read|mapfile|readarray)$/.test(name) || functions.has(name);
    const mayBeSetElsewhere = sourcings.length > 0 || shell.hasState || Boolean(process.env.BASH_ENV);
    return setsVariables && mayBeSetElsewhere && !changesItsShell(last);
  };

  const [edits, closings]: [Edit[], Edit[]] = [[], []];
  const marks: Mark[] = [];
  const placeOf = ({ node, escaped }: (typeof parts.pipelines | typeof sourcings)[number]): number =>
    escaped?.at ?? node.pos;
  const found = [...parts.pipelines, ...sourcings].sort((one, other) => placeOf(one) - placeOf(other));
  const pipelines = found.map((one, index): PipelineText => {
    const { node, escaped, isInSubstitution } = one;
    const own = escaped?.source ?? source;
    const common = {
      id: index + 1,
      line: lineAt(placeOf(one)),
      text: readable(own.slice(node.pos, node.end).slice(0, MAX_TEXT)),
      expects: stronger(one.expects, ofFunctions.get(one.inFunction) ?? null),
      isInSubstitution,
    };
    if (node.type === 'Command') return { ...common, commands: [], untapped: 'a sourced file is not tapped' };
    const { id } = common;
    const untapped =
      forAll ?? whyUntapped({ ...one, node }, parts, source) ?? (isZsh ? whyZshUntapped(node, source) : null);
    const lastSimple = node.commands.findLast((command) => command.type === 'Command');
    if (untapped === null && isBash) {
      const [opening, closing] = markEdits(node, id);
      edits.push(opening);
      closings.unshift(closing);
      const joined = lastSimple && node.operators[node.commands.indexOf(lastSimple)] === '|&' ? ' 2>&1' : '';
      const text = lastSimple ? printedText(lastSimple, source) + joined : source.slice(node.pos, node.end);
      marks.push({
        id,
        inFunction: one.inFunction,
        lastSimple: { text, line: lineAt((lastSimple ?? node).pos) },
      });
    }
    const last = node.commands.at(-1) as CommandNode;
    const place = { id, spare: shell.spare, mayEndInShell: mayEndInShell(last), script, isBash };
    if (untapped === null) edits.push(...(isZsh ? zshHooksFor : hooksFor)(node, source, place));
    return { ...common, commands: node.commands.map((command) => commandOf(command, own)), untapped };
  });

  const lookUps = marks.length > 0 ? lookUpEdits(script, source) : [];
  const calls = parts.commands.filter(
    ({ node, expects, escaped }) => expects && !escaped && functions.has(node.name?.value ?? ''),
  );
  return {
    pipelines,
    calls: new Map(calls.map(({ node, expects }) => [lineAt(node.pos), expects])),
    setsErrexit: /^[ \t]*set .*(-[a-zA-Z]*e|-o errexit)/m.test(`set ${shell.options.join(' ')}\n${source}`),
    hooked: edits.length > 0 ? edited(source, [...edits, ...closings, ...lookUps]) : null,
    tables: lookUps.length > 0 ? lookUpTables(marks) : '',
  };
}
