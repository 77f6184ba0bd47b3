// Guests, and the limits that every viewer is held to.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { until } from './support/program.ts';
import { upgradeStatus, watch } from './support/socket.ts';

const SHARE = 'pipespy --share --host 127.0.0.1';
const SECRETS = '{"user":"ann","password":"hunter2","token":8675309,"card":"4111-1111"}\n';

test('a guest gets masked text only, in every pane and in a search; the owner and the pipe get it all', async ({
  box,
}) => {
  const job = box.start(`${SHARE} -f --redact '\\d{4}-\\d{4}' --break hunter3`);
  job.write(SECRETS);
  const [owner, guest] = [await watch(await job.link()), await watch(await job.link('share'))];
  await owner.sees(() => owner.rows[0]?.includes('hunter2'));
  await guest.sees(
    ({ fields }) => fields?.fields.length === 4 && guest.rows[0]?.includes('"password":"••••••"'),
  );
  guest.press('Enter', 'c');
  for (const tab of [0, 1, 2]) {
    await guest.sees(({ view, page }) => page && view.overlay.tab === tab);
    guest.press('Tab');
  }
  expect(guest.received).toContain('"type":"copy"');
  expect(guest.received).not.toMatch(/hunter|8675309|8\.7M|4111/);
  guest.press('Escape', '/', ...'hunter', 'Enter');
  await guest.sees(({ view, records }) => view.filter === 'hunter' && records.rows.length === 0);
  expect(owner.frame.view.filter).toBe('');
  expect(job.stdout).toBe(SECRETS);
});

test('rows that wait at a breakpoint are masked by their columns, though only a title has been sent', async ({
  box,
}) => {
  const job = box.start(`${SHARE} --break ,`);
  job.write('Accounts\n');
  await until(() => job.stdout);
  job.write('id,password\n1,hunter2\n2,hunter3\n');
  const guest = await watch(await job.link('share'));
  await guest.sees(({ records }) => records.nextLine !== null);
  expect(guest.received).not.toContain('hunter');
});

test('--no-redact shows a guest everything', async ({ box }) => {
  const job = box.start(`${SHARE} --no-redact`);
  job.write(SECRETS);
  const guest = await watch(await job.link('share'));
  expect(await guest.sees(() => guest.rows[0]?.includes('hunter2'))).toBeTruthy();
});

test('a guest cannot hold, release, break, revoke or exit, whatever view it claims', async ({ box }) => {
  const job = box.start(`${SHARE} --hold`);
  const [ownerLink, guestLink] = [await job.link(), await job.link('share')];
  job.end('one\ntwo\n');
  const first = await watch(guestLink);
  const { view } = await first.sees(({ records }) => records.nextLine === 1);
  const guest = await watch(guestLink, { view: { ...view, prompt: { kind: 'break', text: 'two' } } });
  await guest.sees(() => true);
  guest.press('Enter', ' ', 'n', 'b', 's', '?', 'Tab', 'r');
  await guest.sees(({ notice, page }) => page && notice?.text === 'this link is view-only');
  expect(guest.received).not.toContain(new URL(ownerLink).hash.slice(1));
  guest.press('q');
  await guest.closed;
  const owner = await watch(ownerLink);
  const { status } = await owner.sees(({ seat }) => seat.watching === 2);
  expect([status.flow, job.stdout]).toEqual([{ held: 'asked', pattern: null, onMalformed: false }, '']);
  owner.press(' ');
  await first.sees(({ status }) => status.ended);
  first.press('q');
  await owner.sees(({ seat }) => seat.watching === 1);
  expect(job.hasEnded).toBe(false);
});

test('revoking drops the guests, and makes a new link', async ({ box }) => {
  const job = box.start(SHARE);
  const old = await job.link('share');
  const [owner, guest] = [await watch(await job.link()), await watch(old)];
  await owner.sees(({ seat }) => seat.watching === 2);
  owner.press('s', 'r');
  expect((await guest.closed).code).toBe(4002);
  const [, fresh] = await job.says(/share \S+\npipespy: share (\S+)\n/);
  expect([await upgradeStatus(old), await upgradeStatus(fresh)]).toEqual([401, 101]);
  await owner.sees(({ page }) => page?.facts.flat(2).join('').includes(fresh));
});

test("the browser's arguments hold a ticket that works once", async ({ box }) => {
  box.write('browser', '#!/bin/sh\necho "$1" > opened', 0o755);
  const link = await box.start('pipespy --web', { BROWSER: box.path('browser') }).link();
  const { origin, hash } = new URL(await until(() => box.read('opened').trim()));
  const redeem = () =>
    fetch(`${origin}/access`, { method: 'POST', headers: { authorization: `Bearer ${hash.slice(1)}` } });
  expect(link).not.toContain(hash);
  expect(await (await redeem()).json()).toEqual({ role: 'control', token: new URL(link).hash.slice(1) });
  expect((await redeem()).status).toBe(401);
});

test.for([
  ['too large', (viewer) => viewer.socket.send('x'.repeat(5000)), 1009, ''],
  ['not JSON', (viewer) => viewer.socket.send('{'), 4003, 'not JSON'],
  ['unknown', (viewer) => viewer.send({ type: 'hold' }), 4003, 'not a known message'],
  [
    'for a huge window',
    (viewer) => viewer.send({ type: 'resize', size: { width: 9999, height: 9 } }),
    4003,
    'a window has at most 500x200 cells',
  ],
  [
    'one of a flood',
    (viewer) => viewer.sendAtOnce(Array(2000).fill({ type: 'drawn' })),
    4003,
    'more than 200 messages a second',
  ],
])('a message that is %s ends only that connection', async ([, misbehave, code, reason], { box }) => {
  const job = box.start('pipespy --web');
  const [other, viewer] = [await watch(await job.link()), await watch(await job.link())];
  misbehave(viewer);
  expect(await viewer.closed).toEqual({ code, reason });
  job.write('next\n');
  await other.sees(() => other.rows[0] === 'next');
});

test('guests are limited, and cannot take the last seats from the owner', async ({ box }) => {
  const job = box.start(`${SHARE} -i 5`);
  for (let count = 0; count < 60; count++) await watch(await job.link('share'));
  expect([await upgradeStatus(await job.link('share')), await upgradeStatus(await job.link())]).toEqual([
    503, 101,
  ]);
});

test('a viewer that falls behind gets the newest frame, not a backlog', async ({ box }) => {
  const job = box.start('pipespy --web -i 0.01');
  const [quick, slow] = [await watch(await job.link()), await watch(await job.link(), { draws: false })];
  await slow.sees(() => true);
  for (let line = 1; line <= 20; line++) {
    job.write(`${line}\n`);
    await quick.sees(() => quick.rows.length === line);
  }
  slow.send({ type: 'drawn' });
  await slow.sees(() => slow.rows.length === 20);
  expect(slow.frames).toBe(2);
});

test('a dead peer is dropped', async ({ box }) => {
  const job = box.start('pipespy --web');
  const [alive] = [await watch(await job.link()), await watch(await job.link(), { autoPong: false })];
  await alive.sees(({ seat }) => seat.watching === 2);
  expect((await alive.sees(({ seat }) => seat.watching === 1)).status.ended).toBe(null);
});

test('https and wss', async ({ box }) => {
  await box.run('openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert');
  const link = await box.start('pipespy --web --host localhost --tls-cert cert --tls-key key').link();
  expect(link).toMatch(/^https:\/\/localhost:/);
  expect(await upgradeStatus(link, { ca: box.read('cert'), origin: new URL(link).origin })).toBe(101);
  expect(await box.run('pipespy --web --tls-cert key --tls-key key')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not a PEM certificate'),
  });
});
