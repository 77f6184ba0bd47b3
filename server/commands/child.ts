// One command of `--run`, as a process under bash.
import { closeSync } from 'node:fs';
import type { CommandState } from '../../shared/status.ts';
import { now } from '../system/clock.ts';
import { causeOf } from '../system/errors.ts';
import { startProgram } from '../system/start-program.ts';
import { pipeOn } from '../system/stdio.ts';
import type { Tap } from '../tap/tap.ts';
import type { CpuTimes } from './cpu-times.ts';
import { CommandErrors } from './error-output.ts';
import { realPipe } from './real-pipes.ts';
import type { CommandText } from './split.ts';

/** What a shell gives a command that it cannot run. */
const CANNOT_RUN = 126;

export class Child {
  pid: number | undefined;
  /** The name of the pipe on its standard error, by which what it leaves in the background is known. */
  errorPipe: string | null = null;
  private errors: CommandErrors | undefined;
  private exit: CommandState['exit'] = null;
  private startError: string[] = [];

  constructor(
    readonly command: CommandText,
    private readonly cpuTimes: CpuTimes,
    /** A pager gets our own output and standard error, since it needs them to be the terminal. */
    readonly isPager: boolean,
    private readonly tap: Pick<Tap, 'wasCutOff' | 'hasUnsent'>,
  ) {}

  state(): CommandState {
    const { text, name, redirects } = this.command;
    const cpuSeconds = this.pid === undefined ? null : this.cpuTimes.of(this.pid);
    const errors = this.errors?.lines ?? [];
    return {
      text,
      name,
      redirects: redirects || this.isPager,
      isPager: this.isPager,
      isReadInPart: this.tap.hasUnsent,
      cpuSeconds,
      exit: this.exit,
      errors: [...errors, ...this.startError],
    };
  }

  /** Starts it at once, and settles when it has exited. */
  async run(input: number, output: number): Promise<void> {
    const errors = this.isPager ? null : realPipe();
    const child = startProgram(
      ['bash', '-o', 'pipefail', '-c', '--', this.command.script],
      [input, this.isPager ? 1 : output, errors?.write ?? 2],
    );
    this.pid = child.pid;
    if (child.pid !== undefined) this.cpuTimes.add(child.pid);
    if (errors) {
      this.errorPipe = pipeOn(errors.read);
      closeSync(errors.write);
      this.errors = new CommandErrors(errors.read);
    }
    const exit = await new Promise<CommandState['exit']>((resolve) => {
      const end = (status: number | null, signal: string | null): void =>
        resolve({ status, signal, order: now(), wasCutOff: this.tap.wasCutOff });
      child.on('exit', end).on('error', (error) => {
        this.startError = [`cannot start bash: ${causeOf(error)}`];
        end(CANNOT_RUN, null);
      });
    });
    await Promise.all([this.errors?.finish(), this.pid !== undefined && this.cpuTimes.settle(this.pid)]);
    this.exit = exit;
  }
}
