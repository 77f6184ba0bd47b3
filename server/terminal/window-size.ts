import { WriteStream } from 'node:tty';
import type { Size } from '../../shared/cells/layout.ts';
import { attempt } from '../system/errors.ts';
import { loadLibc } from '../system/libc.ts';

let stream: (WriteStream & { _refreshSize(): void }) | undefined;

/** The size of the terminal on standard error, as it is this moment. */
export function windowSize(): Size {
  // Node reopens a terminal for itself, so unlike a pipe's, its shared flags stay as they are.
  stream ??= new WriteStream(2).on('error', () => {}) as NonNullable<typeof stream>;
  stream._refreshSize();
  return { width: stream.columns || 80, height: stream.rows || 24 };
}

/** The same in pixels. Many terminals leave these at zero. */
export function windowPixels(): Size | null {
  return attempt(() => loadLibc()?.windowPixels(2)) ?? null;
}
