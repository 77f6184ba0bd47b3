// Inputs and outputs that fail, or are not what a pipe usually is.
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { hashOf, NO_LIBC, preload, SUMMARY, until, WITHOUT_LIBC } from './support/program.ts';
import { watch } from './support/socket.ts';

const errorsIn = (stderr) =>
  stderr
    .trimEnd()
    .split('\n')
    .filter((line) => !SUMMARY.test(line));
const DATA = Buffer.alloc(3e6, 'some line of text\n');

test('a missing file and a directory are named, and the other files are copied', async ({ box }) => {
  box.write('a', 'a\n');
  const { stdout, stderr, status } = await box.run('pipespy a missing . a');
  expect(stdout).toBe('a\na\n');
  expect(errorsIn(stderr)).toEqual([
    'pipespy: missing: no such file or directory',
    'pipespy: .: is a directory',
  ]);
  expect(status).toBe(1);
});

test('a file that is also the output is left out', async ({ box }) => {
  box.write('a', 'a\n');
  box.write('b', 'b\n');
  const { stderr, status } = await box.run('pipespy a b >> a');
  expect(box.read('a')).toBe('a\nb\n');
  expect([errorsIn(stderr), status]).toEqual([['pipespy: a: input file is also the output'], 1]);
});

test.for(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'])(
  '%s ends it while the producer is idle',
  async (signal, { box }) => {
    const job = box.start('ulimit -c 0; exec pipespy');
    job.write(DATA);
    await until(() => job.bytes.length === DATA.length);
    job.child.kill(signal);
    expect(await job.done).toMatchObject({ signal, stderr: expect.stringMatching(SUMMARY) });
  },
);

test('a consumer that dies while bytes wait for it ends the run, though the producer is idle', async ({
  box,
}) => {
  const job = box.start(
    'pipespy --web --linger 0 | sh -c "echo \\$\\$ > pid; exec sleep 600"; echo ${PIPESTATUS[0]}',
  );
  job.write(DATA);
  await (await watch(await job.link())).sees(({ status }) => status.bufferShare > 0.3);
  process.kill(Number(box.read('pid')));
  expect((await job.done).stdout).toBe('141\n');
});

const ENDS = {
  file: 'pipespy < in > out',
  FIFO: 'mkfifo a b; cat in > a & cat b > out & pipespy a > b; wait',
  'non-blocking pipe': `cat in | { ./unblock 0; ./unblock 1; pipespy; } | dd bs=512 of=out`,
};

const WAYS = Object.entries(ENDS).flatMap(([kind, script]) => [
  [kind, script, {}],
  [`${kind}, without the native module`, script, WITHOUT_LIBC],
]);

test.for(WAYS)('copies from and to a %s', async ([, script, env], { box }) => {
  box.write('in', DATA);
  box.write(
    'unblock',
    '#!/usr/bin/env perl\nuse Fcntl; fcntl($ARGV[0] ? STDOUT : STDIN, F_SETFL, O_NONBLOCK) or die',
    0o755,
  );
  expect((await box.run(script, { env })).status).toBe(0);
  expect(hashOf(box.read('out'))).toBe(hashOf(DATA));
});

test('copies from and to a socket', async ({ box }) => {
  const { bytes } = await box.run('test -S /dev/stdin && test -S /dev/stdout && pipespy', { input: DATA });
  expect(hashOf(bytes)).toBe(hashOf(DATA));
});

test('the consumer sees the end of input while --web lingers, with a browser running', async ({ box }) => {
  box.write('browser', '#!/bin/sh\necho $$ > pid; exec sleep 600', 0o755);
  const job = box.start('pipespy --web | { cat; echo ended; }', { BROWSER: box.path('browser') });
  const pid = Number(await until(() => box.read('pid')));
  box.cleanUps.push(() => process.kill(pid));
  job.end('data\n');
  await until(() => job.stdout === 'data\nended\n');
  expect(job.hasEnded).toBe(false);
});

test.for([
  ['detection', 'records are no longer examined: injected fault'],
  ['server', 'the web server failed, the data flows on: injected fault'],
  ['frame', 'a browser view failed, the data flows on: injected fault'],
])('a fault in %s costs one warning and no data', async ([FAULT, warning], { box }) => {
  const job = box.start('pipespy --web --linger 0', { ...preload('inject-fault.cjs'), FAULT });
  job.write('before\n');
  for (const _ of [1, 2]) await watch(await job.link()).catch(() => {});
  await job.says(/injected/);
  job.end(DATA);
  const { bytes, stderr, status } = await job.done;
  expect([hashOf(bytes), status]).toEqual([hashOf(`before\n${DATA}`), 0]);
  expect(errorsIn(stderr).slice(1)).toEqual([`pipespy: ${warning}`]);
});

test('a fault in a search leaves the kept records to search, and the checks go on', async ({ box }) => {
  const job = box.start('pipespy --web --linger 0 --check', {
    ...preload('inject-fault.cjs'),
    FAULT: 'search',
  });
  job.write('{"a":"faulty"}\n{"a":"fine"}\n'.repeat(20));
  const viewer = await watch(await job.link());
  await viewer.sees(({ status }) => status.lines === 40);
  viewer.press('/', ...'faulty', 'Enter');
  await job.says(/a search failed, and covers only the kept records: injected fault/);
  job.write('{"a":\n{"a":"fine"}\n');
  await viewer.sees(({ status, records }) => status.checks.malformed === 1 && records.matches?.count === 20);
  job.end();
  expect((await job.done).stderr).toContain('line 41');
});

const SHORTAGES = [
  ['no worker can be made', '', { ...preload('inject-fault.cjs'), FAULT: 'worker' }, []],
  ['the worker fails as it starts', '', { ...preload('inject-fault.cjs'), FAULT: 'worker-start' }, []],
  ['the native module cannot load', '', WITHOUT_LIBC, [expect.stringMatching(NO_LIBC)]],
  ...(process.platform === 'linux' ? [['address space is short', 'ulimit -v 4000000;', {}, []]] : []),
];

test.for(SHORTAGES)(
  'breakpoints, holds and steps work when %s',
  async ([, limit, env, warnings], { box }) => {
    const job = box.start(`${limit} cat | pipespy --web --linger 0 --break stop | cat`, env);
    job.write(`${DATA}\nstop\nnext\nlast\n`);
    const viewer = await watch(await job.link());
    const { status } = await viewer.sees(
      ({ status }) => status.flow.held === 'breakpoint' && status.bytes > DATA.length,
    );
    expect(status.bytes).toBe(DATA.length + 1);
    viewer.press('n');
    await until(() => job.stdout.endsWith('\nstop\n'));
    viewer.press(' ');
    job.end();
    const { bytes, stderr } = await job.done;
    expect([hashOf(bytes), job.status]).toEqual([hashOf(`${DATA}\nstop\nnext\nlast\n`), 0]);
    expect(errorsIn(stderr).slice(1)).toEqual(warnings);
  },
);

test.for(SHORTAGES)('--check is exact when %s', async ([, limit, env, warnings], { box }) => {
  const good = '{"id":1,"tags":["a"]}\n'.repeat(500_000);
  const input = `${good}{"id":\n${good}`;
  const { stderr, status } = await box.run(`${limit} cat | pipespy --check > /dev/null`, { input, env });
  expect([errorsIn(stderr), status]).toEqual([
    [...warnings, 'pipespy: line 500,001: object never closed', 'pipespy: 1 of 1,000,001 records malformed'],
    3,
  ]);
});

test.for([
  ['pipespy in >&-', 'cannot write the output: bad file descriptor'],
  ['pipespy <&-', 'standard input: bad file descriptor'],
])('%s fails, as cat does', async ([script, cause], { box }) => {
  box.write('in', 'data\n');
  const { stderr, status } = await box.run(script);
  expect([errorsIn(stderr), status]).toEqual([[`pipespy: ${cause}`], 1]);
});

test('a standard error that nobody reads does not keep it from exiting', async ({ box }) => {
  const script = 'mkfifo err; exec 3<> err; yes >&3 & sleep 0.2; seq 3 | pipespy 2>&3; echo $?; kill $!';
  expect((await box.run(script)).stdout).toBe('1\n2\n3\n0\n');
});

describe.runIf(existsSync('/proc/self/fdinfo'))('on Linux', () => {
  test('a full disk ends the run, though the producer is idle', async ({ box }) => {
    const job = box.start('pipespy > /dev/full');
    job.write('x\n');
    const { stderr, status } = await job.done;
    expect([errorsIn(stderr), status]).toEqual([
      ['pipespy: cannot write the output: no space left on device'],
      1,
    ]);
  });

  test('a file that cannot be read is named', async ({ box }) => {
    const { stdout, stderr, status } = await box.run('pipespy /proc/self/mem -', { input: 'next' });
    expect([stdout, errorsIn(stderr), status]).toEqual(['next', ['pipespy: /proc/self/mem: i/o error'], 1]);
  });

  test('shared descriptors keep their flags, with every thread and the server running', async ({ box }) => {
    const job = box.start('cat | sh -c "echo \\$\\$ > pid; exec pipespy --web" 2> >(cat >&2) | sleep 600');
    job.write(DATA);
    await (await watch(await job.link())).sees(({ status }) => status.bufferShare > 0.3);
    const flags = [0, 1, 2].map(
      (fd) => /flags:\s*(\d+)/.exec(readFileSync(`/proc/${box.read('pid').trim()}/fdinfo/${fd}`))[1],
    );
    expect(flags.map((octal) => Number.parseInt(octal, 8) & 0o4000)).toEqual([0, 0, 0]);
  });
});
