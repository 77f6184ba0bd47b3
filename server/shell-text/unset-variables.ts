// The variables that the text of `--run` reads though nothing has set them. They are nearly always variables
// of the user's own shell, which were not exported.
import type { SyntaxNode } from 'unbash';
import { nodesIn, simpleCommandsIn, wordsOf } from './syntax.ts';

const SET_BY_BASH =
  /^(_|BASH\w*|COMP_\w+|COPROC\w*|DIRSTACK|EPOCH\w+|E?UID|FUNCNAME|GROUPS|HIST\w+|HOST\w+|IFS|LINENO|MACHTYPE|MAPFILE|OLDPWD|OPT\w+|OSTYPE|PATH|PIPESTATUS|PPID|PS4|PWD|S?RANDOM|REPLY|SECONDS|SHELL|SHELLOPTS|SHLVL|TERM)$/;
const SETS_ITS_ARGUMENTS =
  /^(read|mapfile|readarray|getopts|printf|declare|typeset|local|export|readonly|let|wait|unset)$/;

function namesSetBy(node: SyntaxNode, source: string): string[] {
  switch (node.type) {
    case 'Assignment':
    case 'FileDescriptorVariable':
      return [node.name];
    case 'For':
    case 'Select':
    case 'Coproc':
      return [node.name?.value ?? '', `${node.name?.value}_PID`];
    case 'ParameterExpansion':
      // One default or test for it shows that its being unset was thought of.
      return node.operation?.type === 'Default' ? [node.parameter] : [];
    case 'TestUnary':
      return /^-[nzv]$/.test(node.operator) ? (node.operand.text.match(/\w+/g) ?? []) : [];
    case 'ArithmeticBinary':
    case 'ArithmeticUnary':
      return Array.from(
        source.slice(node.pos, node.end).matchAll(/(\w+) *(?:[-+*/%]?=(?!=)|\+\+|--)|(?:\+\+|--)(\w+)/g),
        (found) => found[1] ?? found[2] ?? '',
      );
    case 'Command': {
      const [name = '', ...args] = wordsOf(node);
      if (name === '[' || name === 'test')
        return args.flatMap((word, at) => (/^-[nzv]$/.test(args[at - 1] ?? '') && word.match(/\w+/g)) || []);
      const named = name === 'printf' ? args.slice(0, args[0] === '-v' ? 2 : 0) : args;
      return SETS_ITS_ARGUMENTS.test(name) ? named.flatMap((word) => /^[A-Za-z_]\w*/.exec(word) ?? []) : [];
    }
    default:
      return [];
  }
}

export function unsetVariables(script: SyntaxNode, source: string): string[] {
  const commands = simpleCommandsIn(script).map(({ name }) => name?.value ?? '');
  if (process.env.BASH_ENV || commands.some((name) => /^(source|\.|eval)$/.test(name))) return [];
  const nodes = nodesIn(script);
  const set = new Set(nodes.flatMap((node) => namesSetBy(node, source)));
  const hasArguments = commands.includes('set') || nodes.some(({ type }) => type === 'Function');
  const read = nodes.flatMap((node) => {
    if (node.type === 'SimpleExpansion') return node.text.slice(1);
    return node.type === 'ParameterExpansion' && node.operation?.type !== 'Names' ? node.parameter : [];
  });
  const isUnset = (name: string): boolean =>
    (/^[A-Za-z_]\w*$/.test(name) || (/^[1-9]$/.test(name) && !hasArguments)) &&
    !set.has(name) &&
    !SET_BY_BASH.test(name) &&
    process.env[name] === undefined;
  return [...new Set(read.filter(isUnset))];
}
