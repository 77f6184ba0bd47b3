import { join } from 'node:path';

/** A built file. The path holds from this source file and from the bundle in dist/. */
export function assetPath(name: string): string {
  return join(import.meta.dirname, '../dist', name);
}
