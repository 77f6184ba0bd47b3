import { expect } from '@playwright/test';
import { preload, SUMMARY, until } from '../support/program.ts';
import { watch } from '../support/socket.ts';
import { EVENTS, LOG, ORDERS } from '../support/streams.ts';
import { Shell } from '../support/terminal.ts';
import { linesOf, pointOf, screenOf, test } from './fixtures.ts';

const FIXED_CLOCK = preload('fixed-clock.cjs');

test('shows records as they flow, and takes keys without a click', async ({ page, spy }) => {
  const hosts = new Set();
  page.on('request', (request) => hosts.add(new URL(request.url()).hostname));
  const job = await spy();
  job.write('{"note":"<img src=x> \\u001b[2J"}\n');
  await expect(screenOf(page)).toContainText('{"note":"<img src=x> \\u001b[2J"}');
  await page.keyboard.press('f');
  await expect(screenOf(page)).toContainText('line length');
  expect([...hosts]).toEqual(['127.0.0.1']);
  expect(await page.evaluate(() => [...document.fonts].map(({ status }) => status))).toEqual([
    'loaded',
    'loaded',
  ]);
});

test('q detaches the tab while data flows, and exits after the end', async ({ page, spy }) => {
  const job = await spy();
  await page.keyboard.press('q');
  await expect(page.locator('#connection')).toHaveText('detached');
  job.end('still flowing\n');
  await job.says(SUMMARY);
  await page.reload();
  await expect(screenOf(page)).toContainText('still flowing');
  await page.keyboard.press('q');
  expect(await job.done).toMatchObject({ status: 0, stdout: 'still flowing\n' });
});

test('pasted text goes into a prompt, and is never taken for keys', async ({ page, spy }) => {
  const paste = (text) =>
    page.locator('.xterm-helper-textarea').evaluate((textarea, pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData('text/plain', pasted);
      textarea.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }));
    }, text);
  await spy();
  await paste('make test');
  await page.keyboard.press('/');
  await expect(screenOf(page)).toContainText('regular expression');
  await paste('a b');
  await expect(screenOf(page)).toContainText('/a b');
  await expect(screenOf(page)).not.toContainText('HELD');
});

test('a stopped process shows no rate', async ({ page, spy }) => {
  const { child } = await spy('-L 100k < /dev/zero > /dev/null');
  await expect(screenOf(page)).toContainText('KB/s');
  child.kill('SIGSTOP');
  await expect(screenOf(page)).toContainText(/stopped.* 0B\/s/);
  child.kill('SIGCONT');
  await expect(screenOf(page)).toContainText('rate-limited');
});

test('fills the window as it is resized', async ({ page, spy }) => {
  await spy('-f', { input: LOG });
  for (const [width, height] of [
    [500, 300],
    [1600, 900],
  ]) {
    const before = (await linesOf(page)).length;
    await page.setViewportSize({ width, height });
    await expect.poll(async () => (await linesOf(page)).length).not.toBe(before);
    await expect.poll(async () => (await linesOf(page)).slice(-2).join('\n')).toMatch(/^╰─+╯\n.*q quit/);
  }
});

for (const [format, input] of Object.entries({ json: EVENTS, csv: ORDERS, text: LOG })) {
  for (const layout of ['compact', 'fullscreen']) {
    test(`looks right: ${format}, ${layout}`, async ({ page, spy }) => {
      if (layout === 'compact') await page.setViewportSize({ width: 1000, height: 200 });
      await spy(layout === 'compact' ? '' : '-f', { input, env: FIXED_CLOCK });
      await expect(screenOf(page)).toContainText('done');
      await expect(page).toHaveScreenshot(`${format}-${layout}.png`);
    });
  }
}

test('the terminal and the page show the same cells at the same size', async ({ box, page, spy }) => {
  box.write('in', `${EVENTS}{"city":"東京\te\u0301"}\n`);
  await spy('-f --graphics off in', { env: FIXED_CLOCK });
  await expect(screenOf(page)).toContainText('done');
  const inPage = await linesOf(page);
  const cols = inPage.find((line) => line.startsWith('╭')).length;
  const shell = await Shell.open(box, { cols, rows: inPage.length + 4, env: FIXED_CLOCK });
  await shell.enter('pipespy -f --web in > out');
  await page.goto(await until(() => /http\S+(?=\r\n)/.exec(shell.received)?.[0]));
  await shell.shows(/done.*q quit.*1 watching/s);
  expect(shell.lines.slice(4)).toEqual(inPage);
  for (const text of ['"action"', '"Lisbon"', '394', 'pipespy']) {
    const colour = shell.find(text).cell.getFgColor();
    await expect(page.locator(`.xterm-fg-${colour}`, { hasText: text }).first()).toBeVisible();
  }
});

test('a browser is opened on the link, and a tab that comes after the end still has the result', async ({
  box,
  page,
}) => {
  box.write('browser', '#!/bin/sh\necho "$1" > opened', 0o755);
  const job = box.start('echo hello | pipespy --web', { BROWSER: box.path('browser') });
  await job.says(SUMMARY);
  await page.goto(await until(() => box.read('opened').trim()));
  await expect(screenOf(page)).toContainText('1  hello');
  await expect(page).toHaveURL(await job.link());
});

test('c copies during the key press, without waiting for the socket', async ({ page, spy }) => {
  await spy('', { input: 'first\nsecond\n' });
  await expect(screenOf(page)).toContainText(/done.*second/);
  const copied = await page.evaluate(() => {
    let text = '';
    DataTransfer.prototype.setData = (_, data) => {
      text = data;
    };
    document.querySelector('textarea').dispatchEvent(new KeyboardEvent('keydown', { key: 'c', keyCode: 67 }));
    return text;
  });
  expect(copied).toBe('second');
});

test('a click on a moving stream selects the record that was under the pointer', async ({ page, spy }) => {
  const job = await spy();
  job.write('before\npick me\nafter\n');
  await expect(screenOf(page)).toContainText('after');
  await page.mouse.move(...(await pointOf(page, 'pick me')));
  await page.mouse.down();
  const other = await watch(await job.link());
  job.write('later\n'.repeat(100));
  await other.sees(({ status }) => status.lines === 103);
  await page.mouse.up();
  await expect(screenOf(page)).toContainText('G follow');
  await page.keyboard.press('Enter');
  await expect(screenOf(page)).toContainText(/line 2\b.*pick me/);
});
