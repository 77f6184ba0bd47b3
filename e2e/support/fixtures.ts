import { test as plain } from 'vitest';
import { Sandbox } from './program.js';
import { openFeed, Shell } from './terminal.js';

export const test = plain.extend({
  box: async ({ task: _ }, use) => {
    const box = new Sandbox();
    await use(box);
    await box.close();
  },
  shell: async ({ box }, use) => use(await Shell.open(box)),
  feed: async ({ box }, use) => use(openFeed(box)),
});
