// Keeps $LINENO and $BASH_COMMAND right in bash's traps. They name the last simple command that the shell began,
// and a pipeline with hooks has none. So one goes before it, which hands `$?` on to the hooks and keeps `$_`:
//
//   { { : $((__pipespy_status[4]=$?)) "$_"; } 2>/dev/null; a | b; }
import type { Command, Pipeline, SyntaxNode } from 'unbash';
import type { Edit } from './hook-text.ts';
import { quoted } from './quoting.ts';
import { isErrorTrap, nodesIn } from './syntax.ts';

const TABLES = { BASH_COMMAND: '__pipespy_command', LINENO: '__pipespy_line' };
/** When a function has failed, the command is still its last one, but the line is that of its call. */
const KEYS = { BASH_COMMAND: '$BASH_COMMAND', LINENO: `\${FUNCNAME-}$BASH_COMMAND` };
const VARIABLE = /(?<!\\)\$(?:\{(BASH_COMMAND|LINENO)\}|(BASH_COMMAND|LINENO)\b)/g;

function markOf(id: number): string {
  return `: $((__pipespy_status[${id}]=$?)) "$_"`;
}

/** To stand outside the pipeline's hooks. */
export function markEdits({ pos, end }: Pipeline, id: number): [Edit, Edit] {
  return [
    { at: pos, text: `{ { ${markOf(id)}; } 2>/dev/null; ` },
    { at: end, text: '; }' },
  ];
}

/** $BASH_COMMAND is looked up by the mark, and so is $LINENO in an ERR trap. Other traps count their own lines. */
export function lookUpEdits(script: SyntaxNode, source: string): Edit[] {
  const edits = new Map<number, Edit>();
  for (const node of source.includes('trap') ? nodesIn(script) : []) {
    const isTrap = node.type === 'Command' && node.name?.value === 'trap';
    const isExpansion = node.type === 'SimpleExpansion' || node.type === 'ParameterExpansion';
    if (!isTrap && !(isExpansion && node.text.includes('BASH_COMMAND'))) continue;
    for (const found of source.slice(node.pos, node.end).matchAll(VARIABLE)) {
      const name = (found[1] ?? found[2]) as keyof typeof TABLES;
      if (name === 'LINENO' && !isErrorTrap(node)) continue;
      const at = node.pos + found.index;
      edits.set(at, { at, length: found[0].length, text: `\${${TABLES[name]}[${KEYS[name]}]-$${name}}` });
    }
  }
  return [...edits.values()];
}

/** As $BASH_COMMAND has it: its words one space apart, and then its redirections. */
export function printedText({ prefix, name, args, redirects }: Command, source: string): string {
  const textOf = ({ pos, end }: { pos: number; end: number }): string => source.slice(pos, end);
  const words = [...prefix.filter(({ type }) => type === 'Assignment'), ...(name ? [name] : []), ...args];
  const spaced = (text: string): string =>
    text.replace(/^>&(?=[\d-])/, '1>&').replace(/^([\d&]?(?:<<<|>>|>\||[<>](?![<>&|])))\s*/, '$1 ');
  return [...words.map(textOf), ...redirects.map(textOf).map(spaced)].join(' ');
}

export interface Mark {
  id: number;
  inFunction: string | null;
  lastSimple: { text: string; line: number };
}

export function lookUpTables(marks: Mark[]): string {
  const table = (name: string, entry: (mark: Mark) => [string, string]): string =>
    `declare -A ${name}=(${marks.map((mark) => `[${entry(mark).map(quoted).join(']=')}`).join(' ')})\n`;
  return (
    table(TABLES.BASH_COMMAND, ({ id, lastSimple }) => [markOf(id), lastSimple.text]) +
    table(TABLES.LINENO, ({ id, inFunction, lastSimple }) => [
      `${inFunction ?? ''}${markOf(id)}`,
      String(lastSimple.line),
    ])
  );
}
