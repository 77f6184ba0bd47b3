// Node 20 cannot run TypeScript. Unlike a bundle, Vite's runner leaves each module its own import.meta.dirname.
import { runnerImport } from 'vite';

await runnerImport('./scripts/bench/main.ts');
