import { test as plain } from 'vitest';
import { Sandbox } from './program.ts';
import { type Feed, openFeed, Shell } from './terminal.ts';

export const test = plain.extend<{ box: Sandbox; shell: Shell; feed: Feed }>({
  box: async ({ task: _ }, use) => {
    const box = new Sandbox();
    await use(box);
    await box.close();
  },
  shell: async ({ box }, use) => use(await Shell.open(box)),
  feed: async ({ box }, use) => use(openFeed(box)),
});
