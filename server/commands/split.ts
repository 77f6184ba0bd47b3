// Splits the text of `--run` into the commands of its pipeline.
import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { type CommandNode, forEachChild, parse, type SyntaxNode } from 'unbash';
import { causeOf, UsageError } from '../system/errors.ts';

export interface CommandText {
  /** As it was written, and as bash has to be given it to run it alone. */
  text: string;
  script: string;
  name: string;
  /** It sends its output elsewhere. */
  redirects: boolean;
}

/** Bash has the last word on its syntax. */
function checkSyntax(text: string): void {
  const { status, stderr, error } = spawnSync('bash', ['-n', '-c', '--', text], {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (error) throw new UsageError(`--run needs bash: ${causeOf(error)}`);
  const complaint = stderr.split('\n').find((line) => line.includes('-c:')) ?? stderr;
  if (status !== 0) throw new UsageError(`--run: ${complaint.replace(/^bash: -c: (line 1: )?/, '').trim()}`);
}

/** The body of a here-document follows the whole line, and so may lie outside its command. */
function hereDocuments(node: SyntaxNode, end: number): string {
  let bodies =
    node.type === 'HereDoc' && node.body.pos >= end ? `${node.body.text}${node.delimiter?.value}\n` : '';
  forEachChild(node, (child) => {
    bodies += hereDocuments(child, end);
  });
  return bodies;
}

function countCommands(node: SyntaxNode): number {
  if (node.type === 'Command') return 1;
  let count = 0;
  forEachChild(node, (child) => {
    count += countCommands(child);
  });
  return count;
}

function nameOf(node: CommandNode | undefined, text: string): string {
  // The name of its first command would put the others' faults on that one.
  if ((node?.type === 'Subshell' || node?.type === 'BraceGroup') && countCommands(node) > 1) return 'group';
  const word = node?.type === 'Command' ? node.name?.value : undefined;
  const name = basename(word ?? /[\w./][^\s;|&()]*/.exec(text)?.[0] ?? '').slice(0, 40) || 'bash';
  return name.replace(/^(while|until|for)$/, '$1-loop');
}

function commandOf(node: CommandNode, source: string, joinsErrors: boolean): CommandText {
  const text = source.slice(node.pos, node.end);
  const redirects = ('redirects' in node ? node.redirects : []).some((redirect) => {
    const { descriptor, operator } = redirect;
    return descriptor
      ? descriptor.type === 'FileDescriptor' && descriptor.value === 1
      : /^&?>/.test(operator);
  });
  const bodies = hereDocuments(node, node.end);
  const script = `${text}${joinsErrors ? ' 2>&1' : ''}${bodies && `\n${bodies}`}`;
  return { text, script, name: nameOf(node, text), redirects };
}

/** `isWhole` says that the text is not one plain pipeline, and so is a single command. */
export function splitPipeline(text: string): { commands: [CommandText, ...CommandText[]]; isWhole: boolean } {
  checkSyntax(text);
  const { commands: statements, errors } = parse(text);
  const node =
    statements.length === 1 && !errors?.length && !statements[0]?.background
      ? statements[0]?.command
      : undefined;
  const isPlain = node && node.type !== 'AndOr' && !(node.type === 'Pipeline' && node.prefixes.length > 0);
  const [first, ...rest] = !isPlain
    ? []
    : node.type === 'Pipeline'
      ? node.commands.map((part, index) => commandOf(part, text, node.operators[index] === '|&'))
      : [commandOf(node, text, false)];
  if (first) return { commands: [first, ...rest], isWhole: false };
  return { commands: [{ text: text.trim(), script: text, name: 'bash', redirects: false }], isWhole: true };
}
