// Finds the pipelines of a script, and what the script does with the status of each.
import { forEachChild, type Pipeline, type Statement, type SyntaxNode } from 'unbash';
import { isErrorTrap } from './syntax.ts';

/**
 * Which failures the script is ready for. `any`: it tests the status. `no`: only a quiet status 1, which is how
 * grep and its like say no. `no-unless-fatal`: the same, unless `set -e` ends the script first.
 */
export type Expectation = 'any' | 'no' | 'no-unless-fatal' | null;

export interface Surroundings {
  expects: Expectation;
  /** The function that it is in. */
  inFunction: string | null;
  isInBackground: boolean;
  isInSubstitution: boolean;
  /** In `$(…)` or `<(…)`, and so part of another command's text. */
  isInWord: boolean;
  /** In `(…)`, whose whole text is one command to bash. */
  isInSubshell: boolean;
  /** Within backticks that have escapes: their text as the shell reads it, and where they start. */
  escaped: { source: string; at: number } | null;
}

export interface Found<Node> extends Surroundings {
  node: Node;
}

export interface ScriptParts {
  pipelines: Found<Pipeline>[];
  commands: Found<Extract<SyntaxNode, { type: 'Command' }>>[];
  /** It names $BASH_COMMAND. */
  readsCommand: boolean;
  trapsErrors: boolean;
}

const STRENGTH: Expectation[] = [null, 'no-unless-fatal', 'no', 'any'];

export function stronger(one: Expectation, other: Expectation): Expectation {
  return STRENGTH.indexOf(one) > STRENGTH.indexOf(other) ? one : other;
}

/** What the next statement says of this one: it reads `$?`, or tests the variable that this one sets. */
function expectedByNext({ command }: Statement, next: Statement | undefined, source: string): Expectation {
  const opening = next ? (/^[^\n;]*/.exec(source.slice(next.pos, next.end))?.[0] ?? '') : '';
  if (/\$\{?(\?|PIPESTATUS)/.test(opening) && !/^(exit|return|echo|printf)\b/.test(opening)) return 'any';
  const parts = command.type === 'Command' ? [...command.prefix, ...command.args] : [];
  const isTested = (name: string): boolean =>
    /^(if|case|for|while|until|test|\[|\(\()/.test(opening) && new RegExp(`\\b${name}\\b`).test(opening);
  return parts.some((part) => part.type === 'Assignment' && isTested(part.name)) ? 'no-unless-fatal' : null;
}

function expectationOf(parent: SyntaxNode, child: SyntaxNode, source: string): Expectation {
  switch (parent.type) {
    case 'If':
    case 'Elif':
    case 'While':
      return child === parent.clause ? 'any' : null;
    case 'AndOr': {
      const later = parent.operators.slice(parent.commands.findIndex(({ pos }) => pos === child.pos));
      return later.includes('||') ? 'any' : later.length > 0 ? 'no' : null;
    }
    case 'For':
    case 'Case':
      // No match is an empty list, or a case of its own.
      return child.type === 'Word' ? 'no' : null;
    case 'Script':
    case 'CompoundList': {
      const next = parent.commands.find(({ pos }) => pos >= child.end);
      return child.type === 'Statement' ? expectedByNext(child, next, source) : null;
    }
    default:
      return null;
  }
}

export function partsOf(script: SyntaxNode, source: string): ScriptParts {
  const parts: ScriptParts = {
    pipelines: [],
    commands: [],
    readsCommand: source.includes('BASH_COMMAND'),
    trapsErrors: false,
  };
  const visit = (node: SyntaxNode, outer: Surroundings, at: number): void => {
    const here = { ...outer };
    if (node.type === 'Script' && node.source !== undefined) here.escaped = { source: node.source, at };
    if (node.type === 'Function')
      Object.assign(here, { inFunction: node.name.value, expects: null, isInSubstitution: false });
    if (node.type === 'CommandExpansion') here.isInSubstitution = true;
    if (node.type === 'CommandExpansion' || node.type === 'ProcessSubstitution') here.isInWord = true;
    if (node.type === 'Subshell') here.isInSubshell = true;
    if (isErrorTrap(node)) parts.trapsErrors = true;
    if (node.type === 'Pipeline' && node.prefixes.some(({ type }) => type === 'Negation'))
      here.expects = 'any';
    if (node.type === 'Pipeline' && node.commands.length > 1) parts.pipelines.push({ ...here, node });
    if (node.type === 'Command') parts.commands.push({ ...here, node });
    forEachChild(node, (child) => {
      const expects = stronger(here.expects, expectationOf(node, child, here.escaped?.source ?? source));
      const isInBackground = node.type === 'Statement' && node.background === true;
      visit(child, { ...here, expects, isInBackground }, here.escaped?.at ?? node.pos);
    });
  };
  visit(
    script,
    {
      expects: null,
      inFunction: null,
      isInBackground: false,
      isInSubstitution: false,
      isInWord: false,
      isInSubshell: false,
      escaped: null,
    },
    0,
  );
  return parts;
}
