// Tells a key that is meant for the view from a command that is being typed or pasted for the shell. Such
// text is dropped: a part of it has been read by then, and the shell must not run the rest.
import { KEYS } from '../../shared/content/help.ts';
import type { Input } from '../../shared/frame/view.ts';
import { now } from '../system/clock.ts';

/** Keys that reach beyond the view act once no other has followed for this long. The letters start many commands. */
const ALONE_MILLISECONDS: Record<string, number> = { ' ': 250, b: 300, n: 600, c: 600, y: 600, r: 600 };
/** Letters that come closer together than this are a word. */
const WORD_MILLISECONDS = 1000;
/** Typing is over after such a pause. */
const PAUSE_MILLISECONDS = { inLine: 2000, afterLine: 250 };

const BOUND_KEYS = new Set([
  ...KEYS.flatMap(([keys]) => keys.split(' ')),
  ...Object.keys(ALONE_MILLISECONDS),
]);
const EDITING_KEYS = ['Enter', 'Tab', 'Backspace', 'ClearLine'];

export interface TypingListener {
  onInput(input: Input): void;
  hasPrompt(): boolean;
  isHeld(): boolean;
}

function isCharacter(key: string): boolean {
  return [...key].length === 1;
}

export class TypingFilter {
  private typingUntil = 0;
  private word = { letters: new Set<string>(), at: 0 };
  /** Keys that have yet to prove that they stand alone. */
  private waiting: string[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly listener: TypingListener) {}

  get isTyping(): boolean {
    return now() < this.typingUntil;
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
      if (input.type === 'key' && input.key === 'Escape' && !isBurst) this.typingUntil = 0;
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
      this.waiting = [];
      this.typingUntil = now() + PAUSE_MILLISECONDS[key === 'Enter' ? 'afterLine' : 'inLine'];
    } else if (delay === undefined || (this.listener.isHeld() && (key === 'n' || key === ' '))) {
      this.waiting = [];
      this.listener.onInput({ type: 'key', key });
    } else {
      this.waiting.push(key);
      this.timer = setTimeout(() => this.passWaiting(), delay);
    }
  }

  private startsText(key: string, isBurst: boolean): boolean {
    const { waiting, word } = this;
    if (key === 'q') return false;
    // Only a step may follow a hold at once.
    if (waiting.length > 0) return isBurst || key !== 'n' || !waiting.every((first) => ' n'.includes(first));
    if (key === ' ' && word.letters.size > 1 && now() - word.at < WORD_MILLISECONDS) return true;
    return key in ALONE_MILLISECONDS ? isBurst : isCharacter(key) && !BOUND_KEYS.has(key);
  }

  /** Moving up and down makes no word. */
  private remember(key: string): void {
    const { letters, at } = this.word;
    const isLetter = /^[a-z]$/i.test(key);
    if (!isLetter || now() - at > WORD_MILLISECONDS) letters.clear();
    if (isLetter && !'jkn'.includes(key)) letters.add(key);
    this.word.at = now();
  }

  private passWaiting(): void {
    clearTimeout(this.timer);
    for (const key of this.waiting.splice(0)) this.listener.onInput({ type: 'key', key });
  }
}
