// Borrows the keyboard of the controlling terminal, and gives it back as it was.
import { openSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { decodeInput, unfinishedLength } from '../../shared/view/keys.ts';
import type { Input } from '../../shared/view/view.ts';
import { sleep } from '../clock.ts';
import { stderr } from '../stdio.ts';
import { type Mode, restoreMode, setKeyMode } from './tty-mode.ts';

/** How long an Escape waits to show whether it starts a sequence. */
const ESCAPE_MILLISECONDS = 25;
/** How long any other sequence waits for its end. */
const SEQUENCE_MILLISECONDS = 300;
const MAX_HEARD = 4096;

/** Every terminal answers this, and in order, so its answer marks the end of all the others. */
const ATTRIBUTES = { query: '\x1b[c', answer: /\x1b\[\?[\d;]*c/ };
/** Long enough for a slow ssh link. Until it is up, the keyboard does not go back to the shell. */
const ANSWER_MILLISECONDS = 1000;

export class Keyboard {
  /** The mode that we set, while it may still be in force. */
  ownMode: Mode | null = null;
  /** A line was typed before we came. It is the shell's, and reading keys would eat it. */
  hasTypeAhead = false;
  private found: Mode | null = null;
  private stream: ReadStream | null = null;
  private unfinished = '';
  private escapeTimer: NodeJS.Timeout | undefined;
  private question: { heard: string; settle(): void } | null = null;
  private answeredOrOverdue: Promise<unknown> = Promise.resolve();

  constructor(private readonly onInput: (input: Input) => void) {}

  get isListening(): boolean {
    return this.stream !== null;
  }

  get modes(): { found: Mode; own: Mode } | null {
    return this.found && this.ownMode && { found: this.found, own: this.ownMode };
  }

  /** Restoring the mode in between would make any unread answer of the terminal look like a typed line. */
  inherit({ found, own }: { found: Mode; own: Mode }): void {
    this.found = found;
    this.ownMode = own;
  }

  /** `current` is the mode as last read. */
  async take(current: Mode): Promise<void> {
    if (current.saved !== this.ownMode?.saved) {
      this.pause();
      const mode = await setKeyMode(current);
      this.hasTypeAhead = mode === 'typed-ahead';
      if (mode === null || mode === 'typed-ahead') return;
      this.found = current;
      this.ownMode = mode;
    }
    this.stream ??= new ReadStream(openSync('/dev/tty', 'r'))
      .setEncoding('utf8')
      .on('data', (data: string) => this.hear(data))
      .on('error', () => this.pause());
  }

  /** Stops reading but leaves the mode, since echo would show a password that is being typed. */
  pause(): void {
    this.stream?.destroy();
    this.stream = null;
    this.question?.settle();
  }

  async release(): Promise<void> {
    await this.answeredOrOverdue;
    this.pause();
    const { ownMode, found } = this;
    this.ownMode = null;
    if (ownMode && found) await restoreMode(ownMode, found);
  }

  /** Sends queries to the terminal, and resolves to what it has answered: in time, unless `mayBeLate`. */
  async ask(queries: string, mayBeLate: boolean = false): Promise<string> {
    await this.answeredOrOverdue;
    this.question?.settle();
    if (!this.stream) return '';
    const question = { heard: '', settle: (): void => {} };
    const settled = new Promise<void>((resolve) => {
      question.settle = () => {
        this.question = null;
        resolve();
      };
    });
    this.question = question;
    this.answeredOrOverdue = Promise.race([settled, sleep(ANSWER_MILLISECONDS)]);
    stderr.write(queries + ATTRIBUTES.query);
    await (mayBeLate ? settled : this.answeredOrOverdue);
    return question.heard;
  }

  private hear(data: string): void {
    if (this.question) {
      this.question.heard = (this.question.heard + data).slice(-MAX_HEARD);
      if (ATTRIBUTES.answer.test(this.question.heard)) this.question.settle();
    }
    clearTimeout(this.escapeTimer);
    const all = this.unfinished + data;
    const whole = all.length - unfinishedLength(all);
    this.unfinished = all.slice(whole, whole + MAX_HEARD);
    for (const input of decodeInput(all.slice(0, whole))) this.onInput(input);
    if (this.unfinished === '') return;
    this.escapeTimer = setTimeout(
      () => {
        if (this.unfinished === '\x1b') this.onInput({ type: 'key', key: 'Escape' });
        this.unfinished = '';
      },
      this.unfinished === '\x1b' ? ESCAPE_MILLISECONDS : SEQUENCE_MILLISECONDS,
    );
  }
}
