// Builds dist/: the kernels, the program with its libraries bundled in, and the page.
import { chmodSync, rmSync } from 'node:fs';
import { build as bundle } from 'rolldown';
import { build as buildPage } from 'vite';
import { buildKernels } from './build-kernels.js';

// CommonJS starts faster than a module graph, and requiring node:process, unlike importing it, touches no stream.
const output = {
  dir: 'dist',
  format: 'cjs',
  entryFileNames: '[name].cjs',
  chunkFileNames: '[name]-[hash].cjs',
};

const ENTRIES = {
  pipespy: 'server/main.ts',
  'pump-worker': 'server/pipe/pump-worker.ts',
  'helper-worker': 'server/pipe/helper-worker.ts',
};

rmSync('dist', { recursive: true, force: true });
for (const [name, source] of Object.entries(ENTRIES)) {
  await bundle({
    input: { [name]: source },
    platform: 'node',
    external: ['bufferutil', 'utf-8-validate'],
    output: {
      ...output,
      dynamicImportInCjs: false,
      postBanner: (chunk) => (chunk.name === 'pipespy' ? '#!/usr/bin/env node' : ''),
    },
  });
}
chmodSync('dist/pipespy.cjs', 0o755);
await Promise.all([buildKernels('dist'), buildPage()]);
