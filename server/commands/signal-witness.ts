// Tells whether a signal went to our whole process group, as Ctrl-C does, or to us alone. Only in the first
// case have the commands had it too. A process that does nothing else dies of it, or still answers.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { sleep } from '../system/clock.ts';

/** If we are killed, it also removes our folder. */
const SCRIPT = 'ulimit -c 0; while read -r line; do echo; done; [ -z "$1" ] || rm -rf -- "$1"';
/** `timeout` signals its child first and then the group. A stopped process gives no answer. */
const MILLISECONDS = { secondSignal: 30, answer: 500 };

export class SignalWitness {
  private child: ChildProcessByStdio<Writable, Readable, null> | undefined;

  constructor(private readonly folder: string) {}

  start(): void {
    this.child = spawn('/bin/sh', ['-c', SCRIPT, 'pipespy', this.folder], {
      stdio: ['pipe', 'pipe', 'ignore'],
      env: { PATH: process.env.PATH },
    }).on('error', () => {});
    this.child.stdin?.on('error', () => {});
  }

  /** To be asked once for each signal that reaches us. */
  async hadSignal(): Promise<boolean> {
    const { child } = this;
    await sleep(MILLISECONDS.secondSignal);
    if (!child?.pid) return false;
    const answered = new Promise((resolve) => child.once('exit', resolve).stdout.once('data', resolve));
    child.stdin.write('\n');
    if (child.signalCode === null) await Promise.race([answered, sleep(MILLISECONDS.answer)]);
    if (child.signalCode !== null && child === this.child) this.start();
    return child.signalCode !== null;
  }

  stop(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }
}
