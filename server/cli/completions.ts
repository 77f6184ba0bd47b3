// Completion scripts, from the option table.
import { OPTIONS, type Option } from './options.ts';

export type Shell = 'bash' | 'zsh' | 'fish';

function spellings({ name, short }: Option): string[] {
  return short ? [`-${short}`, `--${name}`] : [`--${name}`];
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function bash(): string[] {
  const arm = (option: Option): string => {
    const offer = option.choices ? `COMPREPLY=($(compgen -W '${option.choices.join(' ')}' -- "$2"))` : '';
    const noFiles = option.value === 'FILE' ? '' : 'compopt +o default 2>/dev/null';
    return `    ${spellings(option).join('|')}) ${[offer, noFiles, 'return'].filter(Boolean).join('; ')} ;;`;
  };
  return [
    '_pipespy() {',
    '  COMPREPLY=()',
    '  case $3 in',
    ...OPTIONS.filter(({ value }) => value).map(arm),
    '  esac',
    `  [[ $2 == -* ]] && COMPREPLY=($(compgen -W '${OPTIONS.flatMap(spellings).join(' ')}' -- "$2"))`,
    '}',
    'complete -o default -F _pipespy pipespy',
  ];
}

function zsh(): string[] {
  const specs = OPTIONS.flatMap((option) => {
    const { value, choices, help } = option;
    const action = choices ? `(${choices.join(' ')})` : value === 'FILE' ? '_files' : ' ';
    return spellings(option).map(
      (word) => `    ${quoted(`*${word}[${help}]${value ? `:${value}:${action}` : ''}`)} \\`,
    );
  });
  return [
    '#compdef pipespy',
    '_pipespy() {',
    '  _arguments -s \\',
    ...specs,
    "    '*:file:_files'",
    '}',
    'if [[ $funcstack[1] == _pipespy ]]; then _pipespy "$@"; else compdef _pipespy pipespy; fi',
  ];
}

function fish(): string[] {
  return OPTIONS.map(({ name, short, value, choices, help }) => {
    const argument = choices ? `-x -a '${choices.join(' ')}'` : value === 'FILE' ? '-r' : value && '-x';
    return ['complete -c pipespy', short && `-s ${short}`, `-l ${name}`, argument, `-d ${quoted(help)}`]
      .filter(Boolean)
      .join(' ');
  });
}

export function completionScript(shell: Shell): string {
  return `${{ bash, zsh, fish }[shell]().join('\n')}\n`;
}
