import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: [process.env.STRESS ? 'e2e/*.slow.ts' : '{shared,server,web,e2e}/**/*.test.ts'],
    setupFiles: ['e2e/support/seed.ts'],
    // Generous, since no test may depend on speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // More than the cores, since many tests mostly wait.
    maxWorkers: 4,
  },
});
