// An interactive shell on a pty, with its screen read through xterm.js.
import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, writeSync } from 'node:fs';
import pty, { type IPty } from '@lydell/node-pty';
import xterm, { type IBufferLine, type Terminal } from '@xterm/headless';
import { type Env, present, type Sandbox, signalIfAlive, until } from './program.ts';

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

type Words = [program: string, ...args: string[]];

/** node-pty's types leave out the name, which it has on Unix. */
type UnixPty = IPty & { ptsName: string };

/** What xterm.js knows and has no public way to ask for. */
interface Core {
  buffer: { scrollTop: number; scrollBottom: number };
  coreService: { isCursorHidden: boolean };
}

interface ShellOptions {
  cols?: number;
  rows?: number;
  env?: Env;
  words?: Words;
}

export interface Feed {
  write(data: string | Uint8Array): number;
  end(): void;
}

// Without line editing the shell never touches the terminal's mode, and so cannot hide a broken one.
const BASH: Words = ['bash', '--norc', '--noprofile', '--noediting', '-i'];

export class Shell {
  /** Everything that the screen has taken in. It is never ahead of `text`, so a test may wait on either. */
  received = '';
  isClosed = false;
  readonly sandbox: Sandbox;
  readonly xterm: Terminal;
  readonly pty: UnixPty;

  static async open(
    sandbox: Sandbox,
    { cols = 80, rows = 24, env = {}, words = BASH }: ShellOptions = {},
  ): Promise<Shell> {
    const shell = new Shell(sandbox, cols, rows, env, words);
    await shell.prompt();
    return shell;
  }

  constructor(sandbox: Sandbox, cols: number, rows: number, env: Env, [program, ...args] = BASH) {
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
    }) as UnixPty;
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

  type(keys: string): void {
    this.pty.write(keys);
  }

  /** Enters a command, and returns once the prompt is no longer the last thing on the screen. */
  async enter(command: string): Promise<void> {
    const before = this.cursorLine;
    this.type(`${command}\r`);
    await until(
      () => this.cursorLine !== before,
      () => this.text,
    );
  }

  /** Runs a command to its end, and returns its exit status. */
  async run(command: string): Promise<number> {
    await this.enter(command);
    return this.prompt();
  }

  async prompt(): Promise<number> {
    const atCursor = () => this.line(this.cursorLine).translateToString(true);
    return Number(
      (
        await until(
          () => /\[(\d+)\]\$ $/.exec(atCursor()),
          () => `a prompt in:\n${this.text}`,
        )
      )[1],
    );
  }

  resize(cols: number, rows: number): void {
    this.xterm.resize(cols, rows);
    this.pty.resize(cols, rows);
  }

  private line(y: number): IBufferLine {
    return present(this.xterm.buffer.active.getLine(y), `line ${y}`);
  }

  private get core(): Core {
    return (this.xterm as Terminal & { _core: Core })._core;
  }

  get cursorLine(): number {
    const { baseY, cursorY } = this.xterm.buffer.active;
    return baseY + cursorY;
  }

  /** The scrollback and the screen. */
  get allLines(): string[] {
    const { active } = this.xterm.buffer;
    return Array.from({ length: active.length }, (_, y) =>
      this.line(y).translateToString(true, 0, this.xterm.cols).trimEnd(),
    );
  }

  get lines(): string[] {
    return this.allLines.slice(-this.xterm.rows);
  }

  get text(): string {
    return this.lines.join('\n');
  }

  get isFullscreen(): boolean {
    return this.core.buffer.scrollBottom < Math.min(4, this.xterm.rows - 1);
  }

  shows(pattern: string | RegExp): Promise<true | RegExpExecArray> {
    return until<true | RegExpExecArray>(
      () => (typeof pattern === 'string' ? this.text.includes(pattern) : pattern.exec(this.text)),
      () => `${pattern} in:\n${this.text}`,
    );
  }

  hides(text: string): Promise<boolean> {
    return until(
      () => !this.text.includes(text),
      () => `no ${text} in:\n${this.text}`,
    );
  }

  /** The first cell of a text on the screen. */
  find(text: string) {
    const y = this.lines.findLastIndex((line) => line.includes(text));
    const x = present(this.lines[y], `${text} on the screen`).indexOf(text);
    return { x, y, cell: this.line(this.xterm.buffer.active.baseY + y).getCell(x) };
  }

  click(text: string, button = 0): void {
    const { x, y } = this.find(text);
    this.type(`\x1b[<${button};${x + 1};${y + 1}M`);
  }

  get mode(): string {
    const fd = openSync(this.pty.ptsName, constants.O_RDONLY | constants.O_NOCTTY);
    try {
      return execFileSync('stty', ['-g'], { stdio: [fd, 'pipe', 'pipe'], encoding: 'utf8' });
    } finally {
      closeSync(fd);
    }
  }

  /** Everything that a program has to leave as it found it. */
  get state() {
    const { buffer, coreService } = this.core;
    return {
      mode: this.mode,
      modes: this.xterm.modes,
      screen: this.xterm.buffer.active.type,
      isCursorHidden: coreService.isCursorHidden,
      region: [buffer.scrollTop, this.xterm.rows - 1 - buffer.scrollBottom],
    };
  }

  /** The processes on this terminal whose command line matches. */
  pids(pattern: RegExp): number[] {
    const table = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,tty=,args='], { encoding: 'utf8' });
    const rows = table.split('\n').map((row) => /^\s*(\d+) (\S+)\s+(.*)/.exec(row) ?? []);
    return rows
      .filter(([, , tty, args = '']) => `/dev/${tty}` === this.pty.ptsName && pattern.test(args))
      .map(([, pid]) => Number(pid));
  }

  /** Only once: afterwards the terminal's name may be another test's. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const pid of this.pids(/./)) signalIfAlive(pid, 'SIGKILL');
  }
}

/** A FIFO that the test writes to, so that it decides when a pipeline gets input and when that ends. */
export function openFeed(sandbox: Sandbox, name = 'feed'): Feed {
  execFileSync('mkfifo', [sandbox.path(name)]);
  let fd: number | null = openSync(sandbox.path(name), 'r+');
  const end = () => {
    if (fd !== null) closeSync(fd);
    fd = null;
  };
  sandbox.cleanUps.push(end);
  return { write: (data) => writeSync(present(fd, 'an open feed'), Buffer.from(data)), end };
}
