import { defineConfig } from 'vite';

export default defineConfig({
  root: 'web',
  // Relative addresses let a proxy serve the page on a sub-path.
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../dist/web',
    emptyOutDir: true,
    assetsInlineLimit: 0,
    rolldownOptions: { checks: { pluginTimings: false } },
    modulePreload: { polyfill: false },
  },
});
