// Tells a key that is meant for the view from a command that is being typed or pasted for the shell. Such
// text is dropped: a part of it has been read by then, and the shell must not run the rest.
import { KEYS } from '../../shared/content/help.ts';
import type { Input } from '../../shared/frame/view.ts';
import { now, sleep } from '../system/clock.ts';

/** Keys that reach beyond the view act once no other has followed for this long. The letters start many commands. */
const ALONE_MILLISECONDS: Record<string, number> = { ' ': 250, b: 400, n: 600, c: 600, y: 600, r: 600 };
/** Letters that come closer together than this are a word. */
const WORD_MILLISECONDS = 1000;
/** Typing is over after such a pause. A character or two may only have been a wrong key. */
const PAUSE_MILLISECONDS = { inLine: 10_000, afterFew: 2000, afterLine: 250 };
const FEW_CHARACTERS = 2;
/** How long the keyboard is kept from the shell for the rest of a line. */
const FINISH_MILLISECONDS = 30_000;

const BOUND_KEYS = new Set([
  ...KEYS.flatMap(([keys]) => keys.split(' ')),
  ...Object.keys(ALONE_MILLISECONDS),
]);
const EDITING_KEYS = ['Enter', 'Tab', 'Backspace', 'ClearLine'];

export interface TypingListener {
  onInput(input: Input): void;
  hasPrompt(): boolean;
  isHeld(): boolean;
  /** Returns what puts the view back as it is now, should the next keys turn out to start a word. */
  saveView(): () => void;
}

function isCharacter(key: string): boolean {
  return [...key].length === 1;
}

export class TypingFilter {
  hasDropped = false;
  private typingUntil = 0;
  private lineLength = 0;
  private last = { key: '', at: Number.NEGATIVE_INFINITY };
  private restoreView = (): void => {};
  private readonly letters = new Set<string>();
  /** Keys that have yet to prove that they stand alone. */
  private waiting: string[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly listener: TypingListener) {}

  get isTyping(): boolean {
    return now() < this.typingUntil;
  }

  /** Settles once no line is half typed, so that the shell does not get its other half. */
  async finished(): Promise<void> {
    const deadline = now() + FINISH_MILLISECONDS;
    const pause = (): number => PAUSE_MILLISECONDS[this.isTyping ? 'afterFew' : 'afterLine'];
    while (now() < Math.min(deadline, this.last.at + pause())) await sleep(20);
  }

  /** As after Ctrl-C, which drops a half-typed line anyway. */
  reset(): void {
    this.typingUntil = 0;
    this.last.at = Number.NEGATIVE_INFINITY;
  }

  /** Takes what came in one read. Two different keys in it were not pressed one by one. */
  hear(inputs: Input[]): void {
    const isBurst = new Set(inputs.flatMap((input) => (input.type === 'key' ? input.key : []))).size > 1;
    for (const input of inputs) {
      const isTextual = input.type === 'key' && (isCharacter(input.key) || EDITING_KEYS.includes(input.key));
      if (isTextual && !this.listener.hasPrompt()) {
        this.hearText(input.key, isBurst);
        continue;
      }
      if (input.type === 'key' && input.key === 'Escape' && !isBurst) this.reset();
      this.passWaiting();
      this.listener.onInput(input);
    }
  }

  private hearText(key: string, isBurst: boolean): void {
    const isText = this.isTyping || this.startsText(key, isBurst);
    const delay = ALONE_MILLISECONDS[key];
    this.remember(key);
    clearTimeout(this.timer);
    if (isText) {
      if (!this.isTyping) this.restoreView();
      const endsLine = key === 'Enter' || key === 'ClearLine';
      this.lineLength = endsLine ? 0 : this.isTyping ? this.lineLength + 1 : 1;
      const pause = endsLine ? 'afterLine' : this.lineLength > FEW_CHARACTERS ? 'inLine' : 'afterFew';
      this.typingUntil = now() + PAUSE_MILLISECONDS[pause];
      this.hasDropped ||= this.lineLength > FEW_CHARACTERS;
      this.waiting = [];
    } else if (delay === undefined || (this.listener.isHeld() && (key === 'n' || key === ' '))) {
      this.waiting = [];
      this.listener.onInput({ type: 'key', key });
    } else {
      this.waiting.push(key);
      this.timer = setTimeout(() => this.passWaiting(), delay);
    }
  }

  private startsText(key: string, isBurst: boolean): boolean {
    const { waiting, letters, last } = this;
    if (key === 'q') return false;
    if (last.key === 'q' && now() - last.at < PAUSE_MILLISECONDS.afterLine) return true;
    // Only a step may follow a hold at once.
    if (waiting.length > 0) return isBurst || key !== 'n' || !waiting.every((first) => ' n'.includes(first));
    if (key === ' ' && letters.size > 1 && now() - last.at < WORD_MILLISECONDS) return true;
    return key in ALONE_MILLISECONDS ? isBurst : isCharacter(key) && !BOUND_KEYS.has(key);
  }

  /** Moving up and down makes no word. */
  private remember(key: string): void {
    const { letters, last } = this;
    const isNewWord = now() - last.at > WORD_MILLISECONDS || !/^[a-z]$/i.test(last.key);
    if (isNewWord) this.restoreView = this.listener.saveView();
    const isLetter = /^[a-z]$/i.test(key);
    if (!isLetter || isNewWord) letters.clear();
    if (isLetter && !'jkn'.includes(key)) letters.add(key);
    this.last = { key, at: now() };
  }

  private passWaiting(): void {
    clearTimeout(this.timer);
    for (const key of this.waiting.splice(0)) this.listener.onInput({ type: 'key', key });
  }
}
