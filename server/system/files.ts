// What a descriptor or a path is open on.
import { type Stats, statSync } from 'node:fs';

/** The same file, pipe, socket or device. */
export function isSame(one: Stats | undefined, other: Stats | undefined): boolean {
  return one !== undefined && one.dev === other?.dev && one.ino === other.ino;
}

export function isSameFile(one: Stats | undefined, other: Stats | undefined): boolean {
  return one?.isFile() === true && isSame(one, other);
}

export function isNullDevice(stats: Stats): boolean {
  return stats.isCharacterDevice() && stats.rdev === statSync('/dev/null').rdev;
}
