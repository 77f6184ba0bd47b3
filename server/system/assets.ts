import { join } from 'node:path';

/** A built file, from the bundle in dist/ or, in a unit test, from this source file. */
export function assetPath(name: string): string {
  return join(import.meta.dirname, import.meta.filename.endsWith('.ts') ? '../../dist' : '', name);
}
