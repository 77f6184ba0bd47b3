// Holds, steps and breakpoints, and the pace of the flow.

import fc from 'fast-check';
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { hashOf, until } from './support/program.ts';
import { runs } from './support/seed.ts';
import { watch } from './support/socket.ts';
import { EVENTS, ORDERS } from './support/streams.ts';

async function open(box, script, input) {
  const job = box.start(script);
  if (input !== undefined) job.end(input);
  const viewer = await watch(await job.link());
  await viewer.sees(() => true);
  /** Waits for a hold before a line, and for exactly what precedes it to have arrived. */
  const heldBefore = async (line, sent) => {
    const frame = await viewer.sees(
      ({ records, status }) => records.nextLine === line && status.bytes >= Buffer.byteLength(sent),
    );
    await until(() => job.bytes.length >= frame.status.bytes);
    expect(job.stdout).toBe(sent);
    return frame;
  };
  return { job, viewer, heldBefore };
}

test.for([
  ['lines', ['one\r\n', 'two\r\n', 'three'], [1, 2, 3]],
  ['CSV', ['id,note\n1,"a\nb"\n', '2,c\n', '3,d\n'], [2, 4, 5]],
  ['pretty JSON', ['{\n  "a": 1\n}\n', '{\n  "a": 2\n}\n', '{\n  "a": 3\n}\n'], [1, 4, 7]],
  ['an array', ['[{"a":1},', '{"a":2},', '{"a":3}]'], [1, 1, 1]],
])('n passes exactly one record of %s', async ([, parts, lines], { box }) => {
  const { job, viewer, heldBefore } = await open(box, 'pipespy --web --linger 0 --hold', parts.join(''));
  for (const [count, line] of lines.entries()) {
    await heldBefore(line, parts.slice(0, count).join(''));
    await viewer.sees(
      ({ records }) =>
        records.rows.map(({ isWaiting }) => isWaiting).join() === lines.map((_, row) => row >= count).join(),
    );
    viewer.press('n');
  }
  expect(await job.done).toMatchObject({ status: 0, stdout: parts.join('') });
});

test.for(['2999999', '^29{6}$'])(
  '--break %s stops a fast stream before any byte of the record',
  async (pattern, { box }) => {
    const { job, viewer } = await open(
      box,
      `seq 3000001 | pipespy --web --linger 0 -b 4k --break '${pattern}' > out`,
    );
    const { status } = await viewer.sees(({ records }) => records.nextLine === 2999999);
    expect([status.flow.held, box.read('out').slice(-9)]).toEqual(['breakpoint', '\n2999998\n']);
    viewer.press(' ');
    await job.done;
    expect(hashOf(box.read('out'))).toBe(hashOf((await box.run('seq 3000001')).bytes));
  },
);

test('a breakpoint sees a record that arrives in pieces, without its line end', async ({ box }) => {
  const { job, viewer, heldBefore } = await open(box, "pipespy --web --break '^stop$'");
  job.write('go\r\nst');
  await until(() => job.stdout === 'go\r\n');
  job.write('op\r\nafter\r\nstop\r\n');
  await heldBefore(2, 'go\r\n');
  viewer.press(' ');
  await heldBefore(4, 'go\r\nstop\r\nafter\r\n');
});

test.for([
  ['a line', 1, ''],
  ['a burst from a socket', 8000, ''],
  ['a burst from a pipe', 8000, 'cat |'],
])('clearing a breakpoint lets the partial record after %s go', async ([, count, producer], { box }) => {
  const { job, viewer } = await open(box, `${producer} pipespy --web --break never`);
  const whole = 'whole\n'.repeat(count);
  job.write(`${whole}part`);
  await until(() => job.stdout === whole);
  viewer.press('b');
  await until(() => job.stdout.length > whole.length);
  expect(job.stdout).toBe(`${whole}part`);
});

test.for([
  [EVENTS, 394],
  [ORDERS, 296],
])('--break-on-malformed holds before the broken record %#', async ([input, line], { box }) => {
  const { heldBefore } = await open(box, 'pipespy --web --break-on-malformed', input);
  const { status } = await heldBefore(line, `${input.split('\n', line - 1).join('\n')}\n`);
  expect(status.flow.held).toBe('malformed');
});

test('the malformed record that stops a fast stream is counted and kept', async ({ box }) => {
  const good = `yes '{"id":1,"action":"view"}' | head -n 4000000`;
  const { viewer } = await open(
    box,
    `{ ${good}; echo oops; ${good}; } | pipespy --web --break-on-malformed > /dev/null`,
  );
  await viewer.sees(({ records }) => records.nextLine === 4000001);
  viewer.press(' ');
  expect((await viewer.sees(({ status }) => status.ended)).status.checks).toEqual({ malformed: 1, share: 1 });
});

test('a record over a megabyte is tested on its first megabyte', async ({ box }) => {
  const filler = 'x'.repeat(3e6);
  const { heldBefore } = await open(
    box,
    'pipespy --web --break needle',
    `${filler}needle\nneedle${filler}\n`,
  );
  await heldBefore(2, `${filler}needle\n`);
});

test('space stops a fast stream between two records, and the producer with it', async ({ box }) => {
  const { viewer } = await open(box, 'seq 9999999999 | pipespy --web -b 1M | tail -c 30');
  await viewer.sees(({ status }) => status.bytes > 3e7);
  viewer.press(' ');
  const { status } = await viewer.sees(
    ({ records, status }) => records.nextLine === status.lines + 1 && status.bufferShare > 0.9,
  );
  // The records on screen trail the counts.
  const { records } = await viewer.sees(() => viewer.rows.includes(`${status.lines}`));
  const next = records.rows.findIndex(({ isWaiting }) => isWaiting);
  expect(viewer.rows.slice(next - 1, next + 1)).toEqual([`${status.lines}`, `${status.lines + 1}`]);
});

test('after any holds, steps, breakpoints and releases, the output is the input', async ({ box }) => {
  const input = fc.constantFrom(
    EVENTS,
    ORDERS,
    JSON.stringify(ORDERS.split('\n'), null, 1),
    '\0\x01\n\xff'.repeat(999),
    EVENTS.repeat(90),
  );
  const keys = fc.constantFrom(
    [' '],
    ['n'],
    ['n', 'n', 'n'],
    ['b', 'Escape'],
    ['b', '7', 'Enter'],
    ['b', 'Enter'],
  );
  const property = fc.asyncProperty(
    input,
    fc.array(fc.tuple(fc.nat(200), keys), { minLength: 5, maxLength: 25 }),
    async (text, moves) => {
      const { job, viewer } = await open(box, 'cat | pipespy --web --linger 0 -i 0.01 -b 10k');
      let rest = Buffer.from(text);
      for (const [share, pressed] of moves) {
        const length = Math.floor((rest.length * share) / 1000);
        job.write(rest.subarray(0, length));
        rest = rest.subarray(length);
        const { frames } = viewer;
        viewer.press(...pressed);
        await until(() => viewer.frames > frames);
      }
      viewer.press('Escape', 'q');
      job.end(rest);
      expect(hashOf((await job.done).bytes)).toBe(hashOf(text));
    },
  );
  await fc.assert(property, { numRuns: runs(15) });
});

test.for(['--hold', '--break x', '--break-on-malformed'])(
  '%s with no way to release it is a usage error',
  async (flag, { box, shell }) => {
    const { stdout, stderr } = await box.run(`pipespy ${flag}; echo $?; cat`, { input: 'untouched' });
    expect([stdout, stderr]).toEqual(['2\nuntouched', expect.stringContaining('needs a way to release')]);
    expect(await shell.run(`seq 3 | pipespy --no-keys ${flag}`)).toBe(2);
  },
);

test('a hold outlives one viewer, but not the last', async ({ box }) => {
  const { job, viewer, heldBefore } = await open(box, 'pipespy --web --linger 0 --hold', 'a\nb\n');
  const other = await watch(await job.link());
  await other.sees(() => true);
  other.press('q');
  await viewer.sees(({ seat }) => seat.watching === 1);
  await heldBefore(1, '');
  viewer.socket.terminate();
  expect(await job.done).toMatchObject({
    stdout: 'a\nb\n',
    stderr: expect.stringContaining('released the hold'),
  });
});

test('in a terminal: held, a step, and q lets go', async ({ box, shell }) => {
  await shell.enter('seq 3 | pipespy --hold > out');
  await shell.shows(/HELD before line 1.*n step/s);
  shell.type('n');
  await shell.shows(/HELD before line 2.*\n {2}1 {2}1\n┃ 2 {2}2/s);
  expect(box.read('out')).toBe('1\n');
  shell.type('q');
  expect([await shell.prompt(), box.read('out')]).toEqual([0, '1\n2\n3\n']);
});

test('a hold is released when a pager has the keys', async ({ shell }) => {
  await shell.enter('seq 100 | pipespy --hold | less');
  expect(await shell.shows(/^22$/m)).toBeTruthy();
});

test.for([
  ['producer', 'pipespy --web --report report'],
  ['consumer', 'yes | pipespy --web --report report | sleep 600'],
])('a stalled %s is named while the stall lasts', async ([side, script], { box }) => {
  const { viewer } = await open(box, script);
  const { status } = await viewer.sees(({ status }) => status.waiting.stall?.seconds > 2);
  expect(status.waiting.stall.side).toBe(side);
  expect(status.waiting[side]).toBeGreaterThan(0.5);
});

test('a consumer that turns slow after a fast start shows its pace, and a step still goes at once', async ({
  box,
}) => {
  const crawl = `perl -e 'sysread STDIN, $_, 1e6 or exit while ($n += length) < 2e8; sysread STDIN, $_, 4096 and select undef, undef, undef, 0.05 while 1'`;
  const { viewer } = await open(box, `yes | pipespy --web | ${crawl}`);
  const isSlow = (rate) => rate > 0 && rate < 200_000;
  await viewer.sees(({ status }) => status.bytes > 2e8 && status.rates.slice(-3).every(isSlow));
  expect(viewer.frame.status.waiting.stall).toBe(null);
  viewer.press(' ');
  const { records } = await viewer.sees(({ records }) => records.nextLine);
  viewer.press('n');
  await viewer.sees((frame) => frame.records.nextLine === records.nextLine + 1);
});

test('time held is blamed on neither side', async ({ box }) => {
  const { job, viewer } = await open(box, 'pipespy --web --linger 0 --hold --report report');
  const { status } = await viewer.sees(({ status }) => status.seconds > 1);
  job.end();
  await job.done;
  const { seconds, waited } = JSON.parse(box.read('report'));
  expect(waited.producer + waited.consumer).toBeLessThanOrEqual(seconds - status.seconds + 0.01);
});

test.for(['100k', '200l'])(
  '-L %s is never exceeded, and its time is blamed on neither side',
  async (rate, { box }) => {
    box.write('in', `${'x'.repeat(511)}\n`.repeat(200));
    expect((await box.run(`pipespy -L ${rate} --report report in | cmp - in`)).status).toBe(0);
    const { seconds, waited } = JSON.parse(box.read('report'));
    expect(seconds - waited.producer - waited.consumer).toBeGreaterThan(0.5);
    expect(seconds).toBeGreaterThan(0.97);
  },
);
