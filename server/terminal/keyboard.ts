// Borrows the keyboard of the controlling terminal, and gives it back as it was.
import { openSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { ReadStream } from 'node:tty';
import type { Input } from '../../shared/frame/view.ts';
import { decodeInput, unfinishedLength } from '../../shared/input/decode.ts';
import { sleep } from '../system/clock.ts';
import { stderr } from '../system/stdio.ts';
import {
  type KeyboardState,
  type Mode,
  type PromptNeeds,
  readMode,
  readUnread,
  restoreMode,
  setKeyMode,
  setPromptMode,
} from '../system/terminal-mode.ts';

/** How long an Escape waits to show whether it starts a sequence. */
const ESCAPE_MILLISECONDS = 25;
/** How long any other sequence waits for its end. */
const SEQUENCE_MILLISECONDS = 300;
const MAX_HEARD = 4096;
const MAX_READ = 65536;

/** Every terminal answers this, and in order, so its answer marks the end of all the others. */
const ATTRIBUTES = { query: '\x1b[c', answer: /\x1b\[\?[\d;]*c/g };
/** How long drawing waits for an answer, and how long the keyboard is kept from the shell for one. */
const ANSWER_MILLISECONDS = { forDrawing: 1000, forShell: 3000 };

export class Keyboard {
  /** The mode that we set, while it may still be in force. */
  ownMode: Mode | null = null;
  /** A line was typed before we came. It is the shell's, and reading keys would eat it. */
  hasTypeAhead = false;
  private found: Mode | null = null;
  /** What we made of our mode for a prompt. */
  private lent: Mode | null = null;
  private stream: ReadStream | null = null;
  private unfinished = '';
  private escapeTimer: NodeJS.Timeout | undefined;
  /** How many questions the terminal has yet to answer, and what it has said since the last. */
  private unanswered = 0;
  private heard = '';
  private onAnswered = (): void => {};
  private answeredOrOverdue: Promise<unknown> = Promise.resolve();

  /** `onInputs` gets what came in one read. */
  constructor(private readonly onInputs: (inputs: Input[]) => void) {}

  get isListening(): boolean {
    return this.stream !== null;
  }

  get state(): KeyboardState | null {
    return (
      this.found && this.ownMode && { found: this.found, own: this.ownMode, unanswered: this.unanswered }
    );
  }

  /** Restoring the mode in between would make any unread answer of the terminal look like a typed line. */
  inherit({ found, own, unanswered }: KeyboardState): void {
    this.found = found;
    this.ownMode = own;
    if (unanswered > 0) void this.expectAnswers(unanswered);
  }

  /** Whether a mode is of our making. A script's `stty echo` after a password leaves it ours. */
  hasSet(mode: Mode): boolean {
    if (!this.ownMode) return false;
    return (
      mode.saved === this.ownMode.saved || (mode.isMarked && (mode.echoes || mode.saved === this.lent?.saved))
    );
  }

  /** Gives a prompt the mode that it would have had without us. */
  lend(current: Mode, needs: PromptNeeds): void {
    // What was typed ahead is this prompt's to read.
    this.hasTypeAhead = false;
    if (!this.found || !this.ownMode) return;
    if (current.isMarked || (needs.isShell && !current.readsLines))
      this.lent = setPromptMode(current, this.found, needs) ?? this.lent;
  }

  /** `current` is the mode as last read. */
  take(current: Mode): void {
    if (current.saved !== this.ownMode?.saved) {
      this.pause();
      const mode = setKeyMode(current);
      this.hasTypeAhead = mode === 'typed-ahead';
      if (mode === undefined || mode === 'typed-ahead') return;
      if (!this.hasSet(current)) this.found = current;
      this.lent = null;
      this.ownMode = mode;
    }
    this.stream ??= this.listen();
  }

  /** Leaves keys unread for a moment, since a key that we have read cannot be put back for a prompt. */
  defer(isDeferred: boolean): void {
    if (isDeferred) this.stream?.pause();
    else this.stream?.resume();
  }

  /** Stops reading but leaves the mode, since echo would show a password that is being typed. */
  pause(): void {
    this.stream?.destroy();
    this.stream = null;
    this.unanswered = 0;
    this.onAnswered();
  }

  async release(): Promise<void> {
    await this.answeredOrOverdue;
    this.pause();
    const mode = this.ownMode && readMode();
    if (mode && this.found && this.hasSet(mode)) restoreMode(mode, this.found);
    this.ownMode = null;
  }

  /** Sends queries to the terminal, and resolves to what it has answered: in time, unless `mayBeLate`. */
  async ask(queries: string, mayBeLate: boolean = false): Promise<string> {
    if (!this.stream) return '';
    // What is there already cannot be the answer.
    this.hear(readUnread());
    this.heard = '';
    const answered = this.expectAnswers(1);
    stderr.write(queries + ATTRIBUTES.query);
    await (mayBeLate ? answered : Promise.race([answered, sleep(ANSWER_MILLISECONDS.forDrawing)]));
    return this.heard;
  }

  /** Only with `onread` does a stream stop reading as soon as it is paused. */
  private listen(): ReadStream {
    const decoder = new StringDecoder();
    const buffer = Buffer.alloc(MAX_READ);
    const callback = (length: number): boolean => {
      this.hear(decoder.write(buffer.subarray(0, length)));
      return true;
    };
    const options = { readable: true, onread: { buffer, callback } };
    return new ReadStream(openSync('/dev/tty', 'r'), options)
      .on('end', () => this.pause())
      .on('error', () => this.pause())
      .resume();
  }

  private expectAnswers(count: number): Promise<void> {
    this.unanswered += count;
    const earlier = this.onAnswered;
    const answered = new Promise<void>((resolve) => {
      this.onAnswered = () => {
        this.onAnswered = () => {};
        earlier();
        resolve();
      };
    });
    this.answeredOrOverdue = Promise.race([answered, sleep(ANSWER_MILLISECONDS.forShell)]);
    return answered;
  }

  private hear(data: string): void {
    clearTimeout(this.escapeTimer);
    const all = this.unfinished + data;
    const whole = all.slice(0, all.length - unfinishedLength(all));
    this.unfinished = all.slice(whole.length, whole.length + MAX_HEARD);
    if (this.unanswered > 0) {
      this.heard = (this.heard + whole).slice(-MAX_HEARD);
      this.unanswered = Math.max(0, this.unanswered - (whole.match(ATTRIBUTES.answer)?.length ?? 0));
      if (this.unanswered === 0) this.onAnswered();
    }
    this.onInputs(decodeInput(whole));
    if (this.unfinished === '') return;
    // The rest of an answer may be as late as the answer itself.
    const patience = this.unanswered > 0 ? ANSWER_MILLISECONDS.forShell : SEQUENCE_MILLISECONDS;
    this.escapeTimer = setTimeout(
      () => {
        if (this.unfinished === '\x1b') this.onInputs([{ type: 'key', key: 'Escape' }]);
        this.unfinished = '';
      },
      this.unfinished === '\x1b' ? ESCAPE_MILLISECONDS : patience,
    );
  }
}
