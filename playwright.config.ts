import { defineConfig } from '@playwright/test';
import { LAUNCH_OPTIONS } from './e2e/support/chromium.ts';

export default defineConfig({
  testDir: 'e2e/browser',
  outputDir: 'test-results/browser',
  snapshotPathTemplate: '{testDir}/screenshots/{arg}{ext}',
  // The pictures are from Linux; other systems draw the same font differently.
  ignoreSnapshots: process.platform !== 'linux',
  timeout: 90_000,
  expect: {
    timeout: Number(process.env.PATIENCE ?? 30_000),
    toHaveScreenshot: { maxDiffPixels: 10, threshold: 0.25 },
  },
  workers: 2,
  fullyParallel: true,
  reporter: 'list',
  use: { launchOptions: LAUNCH_OPTIONS, viewport: { width: 1000, height: 600 }, colorScheme: 'dark' },
});
