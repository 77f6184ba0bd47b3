// How many bytes the inputs have, where that can be known.
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { bytesOf } from './bytes.ts';
import { attempt } from './errors.ts';

const SECTOR = 512;

/** `stat` gives a block device no size, so this looks for the first sector that cannot be read. */
export function deviceSize(fd: number): number {
  const sector = Buffer.alloc(SECTOR);
  const exists = (index: number): boolean => readSync(fd, sector, 0, SECTOR, index * SECTOR) > 0;
  let past = 1;
  while (exists(past - 1)) past *= 2;
  let count = Math.floor(past / 2);
  for (let step = past / 4; step >= 1; step /= 2) if (exists(count + step - 1)) count += step;
  return count * SECTOR;
}

function sizeOf(path: string): number | null {
  const stats = path === '-' ? fstatSync(0) : statSync(bytesOf(path));
  if (!stats.isBlockDevice()) return stats.isFile() ? stats.size : stats.isDirectory() ? 0 : null;
  const fd = path === '-' ? 0 : openSync(bytesOf(path), 'r');
  const size = attempt(() => deviceSize(fd)) ?? null;
  if (path !== '-') closeSync(fd);
  return size;
}

/** Known only if every input that can be read is a regular file or a block device. */
export function sizeOfInputs(files: string[]): number | null {
  const sizes = files.map((path) => attempt(() => sizeOf(path)));
  return sizes.includes(null) ? null : sizes.reduce<number>((sum, size) => sum + (size ?? 0), 0);
}
