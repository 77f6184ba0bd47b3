import { expect, test as plain } from '@playwright/test';
import { Sandbox } from '../support/program.ts';

export const test = plain.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  box: async ({}, use) => {
    const box = new Sandbox();
    await use(box);
    await box.close();
  },
  /** Starts pipespy with the test as its producer, and opens its link. */
  spy: async ({ box, page }, use) => {
    const errors = [];
    page.on('pageerror', (error) => errors.push(error));
    await use(async (flags = '', { input, env, link = 'web' } = {}) => {
      const job = box.start(`exec pipespy --web ${flags}`, env);
      if (input !== undefined) job.end(input);
      await page.goto(await job.link(link));
      await expect(screenOf(page)).toContainText(/B\/s|failed/);
      return job;
    });
    expect(errors).toEqual([]);
  },
});

export function screenOf(page) {
  return page.locator('.xterm-rows');
}

export async function linesOf(page) {
  const rows = await page.locator('.xterm-rows > div').allTextContents();
  return rows.map((row) => row.replaceAll('\u00a0', ' ').trimEnd());
}

/** The middle of the first cell of a text, in the window. */
export async function pointOf(page, text) {
  const lines = await linesOf(page);
  const y = lines.findLastIndex((line) => line.includes(text));
  return page
    .locator('.xterm-rows > div')
    .nth(y)
    .evaluate((row, x) => {
      const texts = document.createTreeWalker(row, NodeFilter.SHOW_TEXT);
      let left = x;
      while (texts.nextNode().length <= left) left -= texts.currentNode.length;
      const range = new Range();
      range.setStart(texts.currentNode, left);
      range.setEnd(texts.currentNode, left + 1);
      const box = range.getBoundingClientRect();
      return [box.x + box.width / 2, box.y + box.height / 2];
    }, lines[y].indexOf(text));
}
