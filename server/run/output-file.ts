// A file that a run leaves behind. It is written whole or not at all.
import {
  accessSync,
  constants,
  fstatSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Context } from '../cli/context.ts';
import { bytesOf, textOf } from '../system/bytes.ts';
import { attempt, causeOf, UsageError } from '../system/errors.ts';
import { isSame, isSameFile } from '../system/files.ts';
import { isOfKind, isOutputOfCommand, KINDS } from './replaceable.ts';

export class OutputFile {
  readonly target: string;
  /** Null for a device or a pipe, which can only be written to, not replaced. */
  private readonly draft: string | null;
  /** The file as it was before the run. */
  private readonly found: Stats | undefined;

  /** Refuses a path that could not be written, that the data needs, or that holds other data. */
  constructor(
    private readonly path: string,
    /** As a message names it. */
    private readonly content: keyof typeof KINDS | 'the records',
    private readonly context: Context,
  ) {
    const stats = attempt(() => statSync(bytesOf(path)));
    this.found = stats;
    const output = attempt(() => fstatSync(1));
    const isStandardError = isSameFile(
      stats,
      attempt(() => fstatSync(2)),
    );
    this.target = attempt(() => textOf(realpathSync.native(bytesOf(path), 'buffer'))) ?? resolve(path);
    this.draft =
      stats && (!stats.isFile() || isStandardError)
        ? null
        : join(dirname(this.target), `.${basename(this.target).slice(0, 100)}.${process.pid}`);
    try {
      const read = context.settings.files.map((input) =>
        attempt(() => (input === '-' ? fstatSync(0) : statSync(bytesOf(input)))),
      );
      if (read.some((input) => isSameFile(stats, input))) throw new Error('it is one of the inputs');
      const isOutput = stats && !stats.isCharacterDevice() && isSame(stats, output);
      if (isOutput || ['-', '/dev/stdout', '/dev/fd/1'].includes(path))
        throw new Error('standard output is for the data');
      if (stats?.isDirectory() || path.endsWith('/')) throw new Error('is a directory');
      if (stats) accessSync(bytesOf(path), constants.W_OK);
      if (this.draft) {
        this.checkReplaceable();
        writeFileSync(bytesOf(this.draft), '', { flag: 'wx' });
        rmSync(bytesOf(this.draft));
      }
    } catch (error) {
      throw new UsageError(this.complaint(error));
    }
  }

  /** False after an error, which is printed. A private file can be read by its owner alone. */
  async write(make: () => string | Buffer | Promise<string>, isPrivate: boolean = false): Promise<boolean> {
    const { draft, target, path } = this;
    try {
      const text = await make();
      if (draft) {
        writeFileSync(bytesOf(draft), text, {
          flag: 'wx',
          mode: isPrivate ? 0o600 : attempt(() => statSync(bytesOf(target)).mode),
          flush: true,
        });
        // The pipeline may have made or filled the file since.
        this.checkReplaceable();
        renameSync(bytesOf(draft), bytesOf(target));
      } else {
        writeFileSync(bytesOf(path), text, { flag: 'a' });
      }
    } catch (error) {
      if (draft) attempt(() => rmSync(bytesOf(draft)));
      this.context.messages.print(this.complaint(error));
      return false;
    }
    return true;
  }

  private checkReplaceable(): void {
    const { target, found } = this;
    const stats = attempt(() => statSync(bytesOf(target)));
    if (!stats) return;
    if (!stats.isFile()) throw new Error('it is no longer a file');
    if (isOutputOfCommand(target)) throw new Error('it is the output of another command');
    if (this.content === 'the records') {
      // Records look like any other data, so the file of an earlier run can only be told from the pipeline's own.
      const { run, script } = this.context.settings;
      const words = [...(run?.split(/[\s<>|;&()'"=]+/) ?? []), ...(script ?? [])];
      if (
        words.some((word) =>
          isSameFile(
            stats,
            attempt(() => statSync(bytesOf(word))),
          ),
        )
      )
        throw new Error('the pipeline uses it');
      return;
    }
    const kind = KINDS[this.content];
    const isUnchanged = isSame(stats, found) && stats.size === found?.size && stats.mtimeMs === found.mtimeMs;
    if (stats.size === 0 || (isUnchanged && kind.names?.test(target)) || isOfKind(target, kind)) return;
    throw new Error(
      isUnchanged
        ? `it holds data that is not a ${kind.noun}; name another file, or remove it first`
        : 'other data was written to it during the run',
    );
  }

  private complaint(error: unknown): string {
    return `cannot write ${this.content} to ${this.path}: ${causeOf(error)}`;
  }
}
