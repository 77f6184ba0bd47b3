// Keeps $LINENO and $BASH_COMMAND right in bash's traps. They name the last simple command that the shell began,
// and a pipeline with hooks has none. So an assignment goes before it, which also hands `$?` on to the hooks:
//
//   { { __pipespy_status[4]=$?; } 2>/dev/null; a | b; }
import type { Pipeline, SyntaxNode } from 'unbash';
import type { Edit } from './hook-text.ts';
import { quoted } from './quoting.ts';
import { nodesIn } from './syntax.ts';

const TABLES = { BASH_COMMAND: '__pipespy_command', LINENO: '__pipespy_line' };
const VARIABLE = /(?<!\\)\$(?:\{(BASH_COMMAND|LINENO)\}|(BASH_COMMAND|LINENO)\b)/g;

function markOf(id: number): string {
  return `__pipespy_status[${id}]=$?`;
}

/** To stand outside the pipeline's hooks. */
export function markEdits({ pos, end }: Pipeline, id: number): [Edit, Edit] {
  return [
    { at: pos, text: `{ { ${markOf(id)}; } 2>/dev/null; ` },
    { at: end, text: '; }' },
  ];
}

/** In a trap's text both variables are looked up by the mark, and elsewhere $BASH_COMMAND is. */
export function lookUpEdits(script: SyntaxNode, source: string): Edit[] {
  const edits = new Map<number, Edit>();
  for (const node of source.includes('trap') ? nodesIn(script) : []) {
    const isTrap = node.type === 'Command' && node.name?.value === 'trap';
    const isExpansion = node.type === 'SimpleExpansion' || node.type === 'ParameterExpansion';
    if (!isTrap && !(isExpansion && node.text.includes('BASH_COMMAND'))) continue;
    for (const found of source.slice(node.pos, node.end).matchAll(VARIABLE)) {
      const name = (found[1] ?? found[2]) as keyof typeof TABLES;
      const at = node.pos + found.index;
      edits.set(at, { at, length: found[0].length, text: `\${${TABLES[name]}[$BASH_COMMAND]-$${name}}` });
    }
  }
  return [...edits.values()];
}

export function lookUpTables(
  pipelines: { id: number; lastSimple: { text: string; line: number } }[],
): string {
  const table = (value: (last: { text: string; line: number }) => string): string =>
    pipelines.map(({ id, lastSimple }) => `[${quoted(markOf(id))}]=${quoted(value(lastSimple))}`).join(' ');
  return (
    `declare -A ${TABLES.BASH_COMMAND}=(${table(({ text }) => text)})\n` +
    `declare -A ${TABLES.LINENO}=(${table(({ line }) => String(line))})\n`
  );
}
