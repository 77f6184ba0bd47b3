import { configDefaults, defineConfig } from 'vitest/config';

const WITH_PROPERTIES = 'crashes,holding,masking,run-as-shell,saving,script-as-shell,shapes';
const MOCKS_MODULES = 'server/pipe/pump.test.ts';

const projects = process.env.STRESS
  ? [{ name: 'stress', include: ['e2e/*.slow.ts', `e2e/{${WITH_PROPERTIES}}.test.ts`] }]
  : [
      // A new worker for each file costs more than many of the files do.
      {
        name: 'all',
        include: ['{shared,server,web,e2e}/**/*.test.ts'],
        exclude: [MOCKS_MODULES, ...configDefaults.exclude],
        isolate: false,
      },
      { name: 'isolated', include: [MOCKS_MODULES] },
    ];

export default defineConfig({
  test: {
    projects: projects.map((test) => ({ extends: true, test })),
    setupFiles: ['e2e/support/seed.ts'],
    // Generous, since no test may depend on speed.
    testTimeout: process.env.STRESS ? 900_000 : 180_000,
    hookTimeout: 180_000,
    // More than the cores, since many tests mostly wait.
    maxWorkers: 4,
  },
});
