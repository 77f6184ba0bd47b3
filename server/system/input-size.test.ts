import { closeSync, mkdtempSync, openSync, rmSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deviceSize } from './input-size.ts';

// Making a block device takes root. A file reads just as one does.
test.for([0, 1, 2, 3, 1000, 4096, 4097])('a device of %i sectors has its size', (sectors) => {
  const folder = mkdtempSync(join(tmpdir(), 'spy-'));
  const fd = openSync(join(folder, 'disk'), 'w+');
  truncateSync(join(folder, 'disk'), sectors * 512);
  expect(deviceSize(fd)).toBe(sectors * 512);
  closeSync(fd);
  rmSync(folder, { recursive: true });
});
