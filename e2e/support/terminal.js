// An interactive shell on a pty, with its screen read through xterm.js.
import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, writeSync } from 'node:fs';
import pty from '@lydell/node-pty';
import xterm from '@xterm/headless';
import { signalIfAlive, until } from './program.js';

export const KEYS = {
  interrupt: '\x03',
  quit: '\x1c',
  suspend: '\x1a',
  freeze: '\x13',
  thaw: '\x11',
  up: '\x1b[A',
  right: '\x1b[C',
  escape: '\x1b',
};

// Without line editing the shell never touches the terminal's mode, and so cannot hide a broken one.
const BASH = ['bash', '--norc', '--noprofile', '--noediting', '-i'];

export class Shell {
  /** Everything that the screen has taken in. It is never ahead of `text`, so a test may wait on either. */
  received = '';

  static async open(sandbox, { cols = 80, rows = 24, env = {}, words = BASH } = {}) {
    const shell = new Shell(sandbox, cols, rows, env, words);
    await shell.prompt();
    return shell;
  }

  constructor(sandbox, cols, rows, env, [program, ...args] = BASH) {
    this.sandbox = sandbox;
    this.xterm = new xterm.Terminal({ cols, rows, scrollback: 20000, allowProposedApi: true });
    this.pty = pty.spawn(program, args, {
      cols,
      rows,
      cwd: sandbox.folder,
      env: {
        ...sandbox.env,
        TERM: 'xterm-256color',
        PS1: '[$?]$ ',
        BASH_SILENCE_DEPRECATION_WARNING: '1',
        ...env,
      },
    });
    let unshown = '';
    this.pty.onData((data) => {
      // Like a real terminal, it shows a frame only once all of it has arrived.
      unshown += data;
      if (unshown.lastIndexOf('\x1b[?2026h') > unshown.lastIndexOf('\x1b[?2026l')) return;
      const frames = unshown;
      unshown = '';
      this.xterm.write(frames, () => {
        this.received += frames;
      });
    });
    this.pty.onExit(() => {
      this.isClosed = true;
    });
    this.xterm.onData((answer) => this.pty.write(answer));
    sandbox.cleanUps.push(() => this.close());
  }

  type(keys) {
    this.pty.write(keys);
  }

  /** Enters a command, and returns once the prompt is no longer the last thing on the screen. */
  async enter(command) {
    const before = this.cursorLine;
    this.type(`${command}\r`);
    await until(
      () => this.cursorLine !== before,
      () => this.text,
    );
  }

  /** Runs a command to its end, and returns its exit status. */
  async run(command) {
    await this.enter(command);
    return this.prompt();
  }

  async prompt() {
    const atCursor = () => this.xterm.buffer.active.getLine(this.cursorLine).translateToString(true);
    return Number(
      (
        await until(
          () => /\[(\d+)\]\$ $/.exec(atCursor()),
          () => `a prompt in:\n${this.text}`,
        )
      )[1],
    );
  }

  resize(cols, rows) {
    this.xterm.resize(cols, rows);
    this.pty.resize(cols, rows);
  }

  get cursorLine() {
    const { baseY, cursorY } = this.xterm.buffer.active;
    return baseY + cursorY;
  }

  /** The scrollback and the screen. */
  get allLines() {
    const { active } = this.xterm.buffer;
    return Array.from({ length: active.length }, (_, y) =>
      active.getLine(y).translateToString(true, 0, this.xterm.cols).trimEnd(),
    );
  }

  get lines() {
    return this.allLines.slice(-this.xterm.rows);
  }

  get text() {
    return this.lines.join('\n');
  }

  get isFullscreen() {
    return this.xterm._core.buffer.scrollBottom < Math.min(4, this.xterm.rows - 1);
  }

  shows(pattern) {
    return until(
      () => (typeof pattern === 'string' ? this.text.includes(pattern) : pattern.exec(this.text)),
      () => `${pattern} in:\n${this.text}`,
    );
  }

  hides(text) {
    return until(
      () => !this.text.includes(text),
      () => `no ${text} in:\n${this.text}`,
    );
  }

  /** The first cell of a text on the screen. */
  find(text) {
    const y = this.lines.findLastIndex((line) => line.includes(text));
    const x = this.lines[y].indexOf(text);
    return { x, y, cell: this.xterm.buffer.active.getLine(this.xterm.buffer.active.baseY + y).getCell(x) };
  }

  click(text, button = 0) {
    const { x, y } = this.find(text);
    this.type(`\x1b[<${button};${x + 1};${y + 1}M`);
  }

  get mode() {
    const fd = openSync(this.pty.ptsName, constants.O_RDONLY | constants.O_NOCTTY);
    try {
      return execFileSync('stty', ['-g'], { stdio: [fd, 'pipe', 'pipe'], encoding: 'utf8' });
    } finally {
      closeSync(fd);
    }
  }

  /** Everything that a program has to leave as it found it. */
  get state() {
    const { buffer, coreService } = this.xterm._core;
    return {
      mode: this.mode,
      modes: this.xterm.modes,
      screen: this.xterm.buffer.active.type,
      isCursorHidden: coreService.isCursorHidden,
      region: [buffer.scrollTop, this.xterm.rows - 1 - buffer.scrollBottom],
    };
  }

  /** The processes on this terminal whose command line matches. */
  pids(pattern) {
    const table = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,tty=,args='], { encoding: 'utf8' });
    const rows = table.split('\n').map((row) => /^\s*(\d+) (\S+)\s+(.*)/.exec(row));
    return rows
      .filter((row) => row && `/dev/${row[2]}` === this.pty.ptsName && pattern.test(row[3]))
      .map((row) => Number(row[1]));
  }

  /** Only once: afterwards the terminal's name may be another test's. */
  close() {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const pid of this.pids(/./)) signalIfAlive(pid, 'SIGKILL');
  }
}

/** A FIFO that the test writes to, so that it decides when a pipeline gets input and when that ends. */
export function openFeed(sandbox, name = 'feed') {
  execFileSync('mkfifo', [sandbox.path(name)]);
  let fd = openSync(sandbox.path(name), 'r+');
  const end = () => {
    if (fd !== null) closeSync(fd);
    fd = null;
  };
  sandbox.cleanUps.push(end);
  return { write: (data) => writeSync(fd, data), end };
}
