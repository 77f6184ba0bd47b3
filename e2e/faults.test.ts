// Inputs and outputs that fail, or are not what a pipe usually is.
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { hashOf, preload, SUMMARY, until } from './support/program.js';
import { watch } from './support/socket.js';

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
  const job = box.start('pipespy --web | { echo $BASHPID > pid; exec sleep 600; }; echo ${PIPESTATUS[0]}');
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

test.for(Object.entries(ENDS))('copies from and to a %s', async ([, script], { box }) => {
  box.write('in', DATA);
  box.write(
    'unblock',
    '#!/usr/bin/env perl\nuse Fcntl; fcntl($ARGV[0] ? STDOUT : STDIN, F_SETFL, O_NONBLOCK) or die',
    0o755,
  );
  expect((await box.run(script)).status).toBe(0);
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

test('with a breakpoint set, a fault in the helper thread costs one warning and no data', async ({ box }) => {
  const env = { ...preload('inject-fault.cjs'), FAULT: 'helper' };
  const job = box.start('pipespy --web --linger 0 --break never', env);
  job.write('the start of a line, ');
  await job.says(/injected/);
  job.end(DATA);
  await until(() => job.hasEnded);
  expect([hashOf(job.bytes), job.status]).toEqual([hashOf(`the start of a line, ${DATA}`), 0]);
  expect(errorsIn(job.stderr).slice(1)).toEqual(['pipespy: no read-ahead: injected fault']);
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
    const job = box.start('cat | { echo $BASHPID > pid; exec pipespy --web; } 2> >(cat >&2) | sleep 600');
    job.write(DATA);
    await (await watch(await job.link())).sees(({ status }) => status.bufferShare > 0.3);
    const flags = [0, 1, 2].map(
      (fd) => /flags:\s*(\d+)/.exec(readFileSync(`/proc/${box.read('pid').trim()}/fdinfo/${fd}`))[1],
    );
    expect(flags.map((octal) => Number.parseInt(octal, 8) & 0o4000)).toEqual([0, 0, 0]);
  });
});
