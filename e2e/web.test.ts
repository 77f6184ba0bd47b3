// The server, as any client sees it.
import { request } from 'node:http';
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { SUMMARY } from './support/program.ts';
import { upgradeStatus, watch } from './support/socket.ts';

function fetchRaw(address, options = {}) {
  return new Promise((resolve, reject) => {
    const onResponse = async (response) =>
      resolve(Object.assign(response, { body: (await response.toArray()).join('') }));
    request(address, { agent: false, ...options }, onResponse)
      .on('error', reject)
      .end();
  });
}

test('the link is on loopback, with a new token of 128 bits or more', async ({ box }) => {
  const links = await Promise.all([1, 2].map(() => box.start('pipespy --web').link()));
  for (const link of links) expect(link).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#[\da-f]{32,}$/);
  expect(new URL(links[0]).hash).not.toBe(new URL(links[1]).hash);
  await expect(fetchRaw(links[0].replace('127.0.0.1', '[::1]'))).rejects.toThrow();
});

test('a socket needs the token, our Origin and a known Host', async ({ box }) => {
  const link = await box.start('pipespy --web').link();
  const { origin } = new URL(link);
  expect(await upgradeStatus(link, { origin })).toBe(101);
  expect(await upgradeStatus(`${origin}/`)).toBe(401);
  expect(await upgradeStatus(`${origin}/#${'0'.repeat(36)}`)).toBe(401);
  for (const foreign of ['http://evil.example', 'http://127.0.0.1:1', 'null'])
    expect(await upgradeStatus(link, { origin: foreign })).toBe(403);
  expect(
    await upgradeStatus(link, { headers: { host: 'evil.example' }, origin: 'http://evil.example' }),
  ).toBe(403);
});

test('without a token no route has data, and every answer is locked down', async ({ box }) => {
  const job = box.start('pipespy --web');
  job.write('private words\n');
  const { origin } = new URL(await job.link());
  for (const [method, path, statusCode] of [
    ['GET', '/', 200],
    ['POST', '/access', 401],
    ['GET', '/socket', 401],
    ['GET', '/..%2fpipespy.cjs', 404],
  ]) {
    const response = await fetchRaw(origin, { method, path });
    expect([path, response.statusCode]).toEqual([path, statusCode]);
    expect(response.body).not.toContain('private');
    expect(response.headers['content-security-policy']).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
    expect(response.headers['referrer-policy']).toBe('no-referrer');
  }
  expect((await fetchRaw(origin, { headers: { host: 'evil.example' } })).statusCode).toBe(403);
});

test('a busy port is an error before any input is read', async ({ box }) => {
  const { port } = new URL(await box.start('pipespy --web').link());
  const { stdout, stderr } = await box.run(`pipespy --web --port ${port}; echo $?; cat`, {
    input: 'untouched',
  });
  expect([stdout, stderr]).toEqual(['2\nuntouched', `pipespy: port ${port} is already in use\n`]);
});

test('the link is printed when no browser can be opened', async ({ box }) => {
  const job = box.start('pipespy --web', { BROWSER: '/no/such/browser' });
  await job.says(/no browser could be opened/);
  expect(await upgradeStatus(await job.link())).toBe(101);
});

test('--linger 0 exits once the last frame is sent', async ({ box }) => {
  const job = box.start('pipespy --web --linger 0');
  const viewer = await watch(await job.link(), { draws: false });
  await viewer.sees(() => true);
  job.end('last\n');
  expect((await viewer.closed).code).toBe(4000);
  expect([viewer.frame.status.ended, viewer.rows]).toEqual(['eof', ['last']]);
  expect((await job.done).stderr.trimEnd().split('\n').at(-1)).toMatch(SUMMARY);
});

test('--linger counts from when the last viewer leaves', async ({ box }) => {
  const job = box.start('pipespy --web --linger 0.01');
  const viewer = await watch(await job.link());
  job.end('x\n');
  await job.says(SUMMARY);
  for (const layout of ['fullscreen', 'compact', 'fullscreen', 'compact']) {
    viewer.press('f');
    await viewer.sees(({ view }) => view.layout === layout);
  }
  viewer.socket.close();
  expect((await job.done).status).toBe(0);
});
