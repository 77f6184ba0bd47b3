import { expect } from '@playwright/test';
import { preload, until } from '../support/program.js';
import { EVENTS } from '../support/streams.js';
import { pointOf, screenOf, test } from './fixtures.ts';

const env = preload('fixed-clock.cjs');

test('the inspector', async ({ page, spy }) => {
  await spy('-f', { input: EVENTS, env });
  await expect(screenOf(page)).toContainText('done');
  await page.mouse.click(...(await pointOf(page, '{"id":391')));
  await page.keyboard.press('Enter');
  await expect(screenOf(page)).toContainText('line 391');
  await expect(page).toHaveScreenshot('inspector.png');
});

test('a filter', async ({ page, spy }) => {
  await spy('-f', { input: EVENTS, env });
  await page.keyboard.type('/Lis|Oslo\n');
  await expect(screenOf(page)).toContainText(/done.*240 kept/);
  await expect(page).toHaveScreenshot('filter.png');
});

test('a hold', async ({ box, page, spy }) => {
  box.write('in', EVENTS);
  const job = await spy('-f --break-on-malformed in', { env });
  await expect(screenOf(page)).toContainText(/HELD before line 394.*393 lines/);
  await expect(page).toHaveScreenshot('hold.png');
  await page.mouse.click(...(await pointOf(page, 'n step')));
  await until(() => job.stdout.endsWith('"cl\n'));
});

test('the stages of a pipeline', async ({ box, page }) => {
  const job = box.start(
    'pipespy --web -f -N raw | grep -v search | pipespy -q --group shop -N sales | sed -n \'/paid.:true/s/.*"id":\\([0-9]*\\),"city.*/\\1/p\' | pipespy -q --group shop -N buyers',
    env,
  );
  await page.goto(await job.link());
  await expect(screenOf(page)).toContainText(/raw.*grep.*sales.*sed.*buyers/);
  job.end(EVENTS);
  await expect(screenOf(page)).toContainText(/done.*done.*done.*done/);
  await page.mouse.click(...(await pointOf(page, 'sales')));
  await expect(screenOf(page)).toContainText(/▸ sales.*"id":400/);
  await expect(page).toHaveScreenshot('stages.png');
});
