// Prompts that come while the view has the keyboard.
import { describe, expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { until } from './support/program.ts';
import { KEYS, openFeed } from './support/terminal.ts';

const RUN = "pipespy --run 'seq 3 | cat; ./ask' > out";
const PIPED = "pipespy --run 'cat feed | ./ask' > out";
const NEIGHBOUR = 'cat feed | pipespy | ./ask > out';

/** Starts a script that runs `body` once the view has the keyboard. `finish` checks the rest, and gives its output. */
async function start({ box, shell, feed }, body, { command = PIPED, program = 'bash' } = {}) {
  const gates = [openFeed(box, 'before'), openFeed(box, 'after')];
  const text = `#!/bin/${program}\nhead -1 before > /dev/null\n{\n${body}\n} < /dev/tty > heard\nhead -1 after > /dev/null\n`;
  box.write('ask', text, 0o755);
  const before = shell.state;
  await shell.enter(command);
  feed.write('data\n');
  const hasKeys = () =>
    until(
      () => shell.mode !== before.mode && /q (detach|quit)/.test(shell.text),
      () => shell.text,
    );
  await hasKeys();
  const keyMode = shell.mode;
  gates[0].write('\n');
  return {
    /** Waits for the prompt, and for its mode. */
    async asks(prompt) {
      await shell.shows(prompt);
      await until(
        () => shell.mode !== keyMode && /keys off/.test(shell.text),
        () => shell.text,
      );
    },
    async finish() {
      await hasKeys();
      expect(shell.mode).toBe(keyMode);
      feed.end();
      gates[1].write('\n');
      await shell.prompt();
      expect(shell.state).toEqual(before);
      return box.read('heard');
    },
  };
}

describe.runIf(process.platform === 'linux')('a late prompt', () => {
  const READ = 'read -p "ok? " a; echo "$a"';

  test.for([
    ['read', READ, {}],
    ['read, beside a tap', READ, { command: NEIGHBOUR }],
    ['read in dash', READ, { program: 'dash' }],
    ['read, straight to the terminal', `exec 2> /dev/tty; ${READ}`, { command: RUN }],
    ['read -t', 'read -t 99 -p "ok? " a; echo "$a"', {}],
    ['select', 'PS3="ok? "; select a in x; do echo "$REPLY"; break; done', {}],
    ['rm -i', 'touch ok; printf "ok? " >&2; rm -i ok 2> /dev/null; test -e ok || echo yq', {}],
    [
      'python',
      `python3 -c 'import sys; print("ok? ", end="", file=sys.stderr, flush=True); print(input())'`,
      {},
    ],
  ])('has its answer echoed, edited and kept: %s', async ([, body, options], { box, shell, feed }) => {
    const { asks, finish } = await start({ box, shell, feed }, body, options);
    await asks('ok?');
    shell.type('no\x15yx');
    await shell.shows('ok? yx');
    shell.type('\x7fq\r');
    expect(await finish()).toBe('yq\n');
    expect(shell.allLines).toContain('ok? yq');
  });

  test('gets the whole of an answer that is typed at once', async ({ box, shell, feed }) => {
    const { finish } = await start({ box, shell, feed }, READ, { command: NEIGHBOUR, program: 'dash' });
    await shell.shows('ok?');
    shell.type('quite so\r');
    await until(() => box.read('heard') !== '');
    expect(await finish()).toBe('quite so\n');
  });

  test('leaves the terminal as it was after Ctrl-C', async ({ box, shell, feed }) => {
    const before = shell.state;
    const { asks } = await start({ box, shell, feed }, `trap 'exit 0' INT; stty -echo; ${READ}`);
    await asks('ok?');
    shell.type(KEYS.interrupt);
    await shell.prompt();
    expect(shell.state).toEqual(before);
  });

  test('at the very end leaves fullscreen up to be read', async ({ shell, feed }) => {
    await shell.enter(
      `pipespy -f --run 'head -1 feed | { cat; read -p "ok$((1 + 1))? " a < /dev/tty; }' > out`,
    );
    feed.write('data\n');
    await shell.shows(/ok2\?.*keys off/s);
    shell.type('y\r');
    await shell.shows('q quit');
    shell.type('q');
    expect(await shell.prompt()).toBe(0);
  });

  test('for one key needs no Enter', async ({ box, shell, feed }) => {
    const { asks, finish } = await start({ box, shell, feed }, 'read -n1 -p "ok? " a; echo >&2; echo "$a"');
    await asks('ok?');
    shell.type('y');
    expect(await finish()).toBe('y\n');
    expect(shell.allLines).toContain('ok? y');
  });

  test.for([
    ['read -s', 'read -sp "word: " a; echo "$a"'],
    ['stty', 'stty -echo; read -p "word: " a; stty echo; echo "$a"'],
    ['stty in a sourced file', '. "$(dirname "$0")/lib"; hide; read -p "word: " a; echo "$a"'],
    ['stty above the reader', 'old=$(stty -g); stty -echo; printf "word: " >&2; head -1; stty "$old"'],
    ['getpass', `python3 -c 'import getpass; print(getpass.getpass("word: "))'`],
  ])('for a password is edited and never shown: %s', async ([, body], { box, shell, feed }) => {
    box.write('lib', 'hide() { stty -echo; }');
    const { asks, finish } = await start({ box, shell, feed }, body);
    await asks('word:');
    shell.type('sesamx\x7fe\r');
    expect(await finish()).toBe('sesame\n');
    expect(shell.received).not.toContain('sesam');
  });

  test.for([
    ['', 'ok? yes'],
    ['stty -echo < /dev/tty;', 'ok?'],
  ])('in the text of --run itself, after "%s"', async ([first, line], { box, shell, feed }) => {
    const text = `cat feed | { read n; read n; ${first} read -p "ok? " a < /dev/tty; echo $a > heard; cat; }`;
    await shell.enter(`pipespy --run '${text}' > out`);
    feed.write('1\n');
    await shell.shows('q detach');
    const keyMode = shell.mode;
    feed.write('2\n');
    await until(() => shell.mode !== keyMode && /keys off/.test(shell.text));
    shell.type('yes\r');
    await until(() => box.read('heard') === 'yes\n');
    feed.end();
    await shell.prompt();
    expect(shell.allLines).toContain(line);
  });

  test('may be followed by others, with a password among them', async ({ box, shell, feed }) => {
    const body =
      'read -sp "pin: " a; echo >&2; read -p "who: " b; read -sp "word: " c; echo >&2; read -p "ok? " d; echo $a $b $c $d';
    const { asks, finish } = await start({ box, shell, feed }, body);
    for (const [prompt, answer] of Object.entries({
      'pin:': 'sesame1',
      'who:': 'ann',
      'word:': 'sesame2',
      'ok?': 'yes',
    })) {
      await asks(prompt);
      shell.type(`${answer}\r`);
    }
    expect(await finish()).toBe('sesame1 ann sesame2 yes\n');
    expect(shell.allLines).toEqual(expect.arrayContaining(['who: ann', 'ok? yes']));
    expect(shell.received).not.toContain('sesame');
  });
});
