// Tells when something is written to the terminal, which is the earliest sign of a prompt.
import { type FSWatcher, watch } from 'node:fs';
import { attempt } from '../system/errors.ts';

/** A prompt is written before its answer is read, so each write is told again after these delays. */
const AGAIN_MILLISECONDS = { soon: 10, last: 40 };
/** After so many writes, the rest go unwatched until the last delay is over. */
const MAX_WRITES = 8;

export class WriteWatcher {
  private watchers: FSWatcher[] = [];
  private isOn = false;
  private writes = 0;
  private soon: NodeJS.Timeout | undefined;
  private last: NodeJS.Timeout | undefined;

  /** `isNew` is false when a write is told again. */
  constructor(private readonly onWrite: (isNew: boolean) => void) {}

  /** Only Linux reports writes to a device. */
  turn(isOn: boolean): void {
    if (isOn === this.isOn || process.platform !== 'linux') return;
    this.isOn = isOn;
    if (isOn) this.open();
    else this.close();
  }

  private open(): void {
    if (!this.isOn || this.watchers.length > 0) return;
    this.watchers = ['/dev/tty', '/proc/self/fd/2'].flatMap(
      (path) =>
        attempt(() => watch(path, { persistent: false }, () => this.hear()).on('error', () => {})) ?? [],
    );
  }

  private close(): void {
    for (const watcher of this.watchers.splice(0)) watcher.close();
  }

  private hear(): void {
    this.tell(true);
    clearTimeout(this.soon);
    this.soon = setTimeout(() => this.tell(), AGAIN_MILLISECONDS.soon).unref();
    if (++this.writes >= MAX_WRITES) this.close();
    this.last ??= setTimeout(() => {
      this.last = undefined;
      this.writes = 0;
      this.open();
      this.tell();
    }, AGAIN_MILLISECONDS.last).unref();
  }

  private tell(isNew: boolean = false): void {
    if (this.isOn) this.onWrite(isNew);
  }
}
