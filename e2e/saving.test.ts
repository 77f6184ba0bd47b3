// `--save`, and what a saved page or a guest may not get. The page itself is tried in e2e/browser/.

import { readdirSync, statSync } from 'node:fs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { SUMMARY, savedRun, until } from './support/program.ts';
import { runs } from './support/seed.ts';
import { watch } from './support/socket.ts';
import { IMPORTERS, payments } from './support/streams.ts';

const textsOf = ({ records }) => records.map(([, , , text]) => text);

async function saved(box, flags, input = '') {
  const job = await box.run(`pipespy --save run.html ${flags}`, { input });
  return { ...job, run: savedRun(box.read('run.html')) };
}

test('a saved page says where the run began and how it is masked, and the data is untouched', async ({
  box,
}) => {
  const input = 'user=ann password=hunter2\n';
  const { stdout, stderr, run } = await saved(box, '', input);
  expect(stdout).toBe(input);
  expect(stderr.split('\n')).toEqual([
    'pipespy: saved run.html, with secrets masked; emails and addresses stay, unless --reveal names what may be seen',
    expect.stringMatching(SUMMARY),
    '',
  ]);
  expect(run).toMatchObject({
    version: 1,
    masking: 'secrets',
    leftOut: 0,
    began: { directory: expect.stringContaining('spy-') },
  });
  expect(textsOf(run.stages[0])).toEqual(['user=ann password=••••••']);
  const plain = await saved(box, '--no-redact', input);
  expect([plain.run.masking, ...textsOf(plain.run.stages[0])]).toEqual(['none', input.trim()]);
});

test.for([
  ['--save no/such/run.html', 'cannot write the page to no/such/run.html: no such file or directory'],
  ['--save in in', 'it is one of the inputs'],
  ['--save x --report ./x', '--report and --save need a file each'],
  ['--reveal a', '--reveal needs --share or --save'],
])('%s is wrong usage', async ([flags, words], { box }) => {
  box.write('in', 'a\n');
  const { stdout, stderr } = await box.run(`pipespy ${flags}; echo $?; cat`, { input: 'unread' });
  expect([stdout, stderr.includes(words)]).toEqual(['2\nunread', true]);
});

test('it is written after a signal', async ({ box }) => {
  const job = box.start('exec pipespy --save run.html');
  job.write('one\n');
  await until(() => job.stdout === 'one\n');
  job.child.kill('SIGTERM');
  expect((await job.done).signal).toBe('SIGTERM');
  const [stage] = savedRun(box.read('run.html')).stages;
  expect([stage.status.ended, textsOf(stage)]).toEqual(['signal', ['one']]);
});

test('a page that cannot be written whole leaves the old one, and fails the run', async ({ box }) => {
  box.write('run.html', 'old');
  const { status, stderr, stdout } = await box.run("trap '' XFSZ; ulimit -f 100; pipespy --save run.html", {
    input: 'a\n',
  });
  expect([status, stdout, box.read('run.html')]).toEqual([1, 'a\n', 'old']);
  expect(stderr).toContain('cannot write the page to run.html');
  expect(readdirSync(box.folder).filter((name) => name.includes('run.html'))).toEqual(['run.html']);
});

test('a page stays under 5 MB, and keeps the unusual record', async ({ box }) => {
  box.write('in', payments(9000, 8990).replaceAll('"user":"', `"user":"${'<'.repeat(300)}`));
  const { run } = await saved(box, `--run 'cat in | cat | (grep -m 1 null; exit 1)' > /dev/null`);
  expect(statSync(box.path('run.html')).size).toBeLessThan(5e6);
  expect(run.leftOut).toBeGreaterThan(0);
  expect(run.stages[1].records.filter(([, , , , rest]) => rest?.unusual).map(([line]) => line)).toEqual([
    8990,
  ]);
});

test('the other taps of its pipeline are in it', async ({ box }) => {
  const job = box.start('pipespy --save run.html -N a | grep 1 | pipespy -q --group g -N b --linger 0 --web');
  const viewer = await watch(await job.link());
  await viewer.sees(({ stages }) => stages.length === 2);
  job.end('1\n2\n11\n');
  await job.done;
  expect(savedRun(box.read('run.html')).stages.map(textsOf)).toEqual([
    ['1', '2', '11'],
    ['1', '11'],
  ]);
});

const users = (count) =>
  `name,password,role\n${Array.from({ length: count }, (_, id) => `user${id},Zq${(id * 7919) % 100_003}x,${id % 2 ? 'admin' : 'viewer'}\n`).join('')}`;

test.for([5, 60_000])(
  'a column of %i rows stays masked in stages that have lost its header',
  async (count, { box }) => {
    box.write('in', users(count));
    const later = `tail -n +2 | awk -F, '{print $3 "," $2 "," $1}' | sort | cut -d, -f2 | tr a-z A-Z`;
    box.write('pipeline', `cat in | ${later}`);
    const { run } = await saved(box, `--run "$(cat pipeline)" > /dev/null`);
    expect(JSON.stringify(run.stages)).not.toMatch(/Zq\d/i);
    expect(textsOf(run.stages[1]).at(-1)).toMatch(/^user\d+,••••••,(admin|viewer)$/);
    expect(textsOf(run.stages[2]).at(-1)).toMatch(/^(admin|viewer),••••••,/);
  },
);

test("a command's text and errors are masked, also where they repeat a secret without its name", async ({
  box,
}) => {
  box.write('in', '{"token":"Zq12345x"}\n');
  box.write(
    'fail',
    '#!/bin/sh\nread line; printf "cannot use $line or $2\\nsecret:\\n  Zq3\\n" >&2; exit 1',
    0o755,
  );
  const { run } = await saved(box, `--run 'cat in | jq -r .token | ./fail --password Zq67890x'`);
  expect(run.stages[2].status.command).toMatchObject({
    text: './fail --password ••••••',
    errors: ['cannot use •••••• or ••••••', 'secret:', '  ••••••'],
  });
  expect(JSON.stringify(run)).not.toContain('Zq');
});

test('a header in the first lines is seen however thin the sample', async ({ box }) => {
  const rows = users(2000).replaceAll(',', ' | ');
  const { run } = await saved(box, '-n 100 --no-detect', `Users as of today\n${rows}`);
  expect(textsOf(run.stages[0]).at(-1)).toBe('user1999 | •••••• | admin');
});

test.for([
  ['backslashes', `{\\"token\\":\\"${'\\'.repeat(60_000)}Zq\n`],
  [
    'secret columns',
    `${Array.from({ length: 5000 }, (_, id) => `token${id}`)}\n${`${Array(5000).fill('1Zq')}\n`.repeat(20)}`,
  ],
])('a guest gets a record of many %s masked', async ([, input], { box }) => {
  const job = box.start('pipespy --share --host 127.0.0.1');
  job.end(input);
  const guest = await watch(await job.link('share'));
  await guest.sees(({ records, status }) => status.ended && !records.isMasking && guest.rows.length > 0);
  expect([guest.rows.at(-1).includes('••••••'), guest.received.includes('Zq')]).toEqual([true, false]);
});

// Every value that may not leave has the letters Zq or the digits 97531 in it.
const hidden = fc.oneof(
  fc.tuple(fc.string({ maxLength: 4 }), fc.string({ maxLength: 4 })).map((ends) => ends.join('Zq')),
  fc.constantFrom(97531, 97531.5, '{"level":"Zq"}', 'a level=Zq', 'x\nZq,Zq'),
);
const rows = fc.array(fc.record({ level: fc.constantFrom('info', 'warn'), user: hidden, note: hidden }), {
  minLength: 8,
  maxLength: 30,
});
const quoted = (value) => `"${String(value).replaceAll('"', '""')}"`;
const asJson = ({ level, user, note }) => JSON.stringify({ user: { level: user }, level, notes: [note] });
const FORMATS = {
  '--json': (all) => [
    ...all.map(asJson),
    '{"level":"info","user":Zq}',
    '{"Zq":97531 Zq}',
    'Zq',
    '{"user":"Zq',
  ],
  '--csv': (all) => [
    'user,level,note',
    ...all.map(({ level, user, note }) => [quoted(user), level, quoted(note)].join()),
    'a,Zq,info,b',
    '"a"Zq,Zq,c',
  ],
  '-N logfmt': (all) => [
    ...all.map(
      ({ level, user, note }) => `user=${JSON.stringify(user)} level=${level} note=${JSON.stringify(note)}`,
    ),
    'Zq level=info Zq',
  ],
  '-N prefixed': (all) => [...all.map((row) => `Zq | ${asJson(row)}`), 'only Zq', '{"level":1} Zq'],
};

test.for(Object.keys(FORMATS))('under --reveal no other value leaves: %s', async (format, { box }) => {
  await fc.assert(
    fc.asyncProperty(rows, async (all) => {
      box.write('in', FORMATS[format](all).join('\n'));
      const pipeline = `cat in | (grep -v Zq97531; echo Zq >&2) | tail -n +2 | (cat > /dev/null; exit 1)`;
      const job = box.start(
        `rm -f gate; mkfifo gate; pipespy --share --host 127.0.0.1 --linger 0.1 --reveal level --save run.html ${format} --run '${pipeline} | (read gate < gate; true)'`,
      );
      job.end();
      const guest = await watch(await job.link('share'), { size: { width: 200, height: 60 } });
      await guest.sees(({ stages }) => stages[3]?.status.command.exit);
      await box.run('echo > gate');
      await guest.sees(({ stages }) => stages.every(({ status }) => status.ended));
      for (const keys of [
        'f',
        ['Enter', 'Tab'],
        ['Tab', 'c', 'Escape'],
        '[',
        ['Tab', 'Enter'],
        ['Escape', 'j', 'Enter'],
        ['Escape', ']', 'e'],
      ]) {
        guest.press(...[keys].flat());
        const width = guest.frame.size.width + 1;
        guest.send({ type: 'resize', size: { width, height: 60 } });
        await guest.sees(({ size }) => size.width === width);
      }
      guest.socket.close();
      await job.done;
      const { stages } = savedRun(box.read('run.html'));
      // Figures such as rates can have any digits, but stand in no list, text or range.
      const outside = (text) =>
        text.replace(
          /"(?:seconds|\w+Rate|producer|consumer|mean|share|cpuSeconds|peakBytes|bufferShare|id|stage|middle)":"?[\d.e-]+|"rates":\[[\d,]*/g,
          '',
        );
      expect(outside(JSON.stringify(stages) + guest.received)).not.toMatch(/Zq|97,?531/);
      expect(textsOf(stages[0]).filter((text) => /info|warn/.test(text)).length).toBeGreaterThanOrEqual(
        all.length,
      );
    }),
    // server/masking/masker.test.ts tries many more records, without the program around them.
    { numRuns: runs(4), endOnFailure: true },
  );
});

test('under --reveal a row shows nothing until it has ended, since it may yet be malformed', async ({
  box,
}) => {
  const job = box.start('pipespy --share --host 127.0.0.1 --linger 0 --csv --reveal level');
  job.write('user,level,note\nann,info,a\nbob,warn,b\na,Zq,info');
  const guest = await watch(await job.link('share'));
  await guest.sees((frame) => JSON.stringify(frame).includes('"label":"4"'));
  expect(guest.received).toContain('warn');
  expect(guest.received).not.toContain('Zq');
  job.end(',b\n');
  await job.done;
});

test('a download needs a token, and a guest gets it masked', async ({ box }) => {
  const job = box.start('pipespy --share --host 127.0.0.1');
  job.write('token=Zq\n');
  await until(() => job.stdout !== '');
  const get = (link) =>
    fetch(new URL('run.html', link), { headers: { authorization: `Bearer ${new URL(link).hash.slice(1)}` } });
  const [owner, guest] = [await job.link(), await job.link('share')];
  expect((await get(`${owner}0`)).status).toBe(401);
  expect(textsOf(savedRun(await (await get(owner)).text()).stages[0])).toEqual(['token=Zq']);
  expect(textsOf(savedRun(await (await get(guest)).text()).stages[0])).toEqual(['token=••••••']);
});

test('with no terminal, the log says that the consumer crashed, and the page has its record', async ({
  box,
}) => {
  box.write('in', payments(200_000, 137_421));
  const { stderr, run } = await saved(box, `in | ${IMPORTERS.python3}`);
  expect(stderr).toMatch(
    /^pipespy: .* stopped early\. It had read through line 137,.* one record is unusual/m,
  );
  expect(run.stages[0].records.filter(([, , , , rest]) => rest?.unusual).map(([line]) => line)).toEqual([
    137_421,
  ]);
});

test.for([
  'cat in | jq -r .password | cut -c1-6',
  'cat in | jq -r \'[.id, .["pass" + "word"]] | @csv\' | sort',
  'jq -r .password in | sort',
  'cat in | grep -v Zq00001x | TOKEN=Zq77777x sh -c "printenv | grep Zq | cut -c7-"',
])('a secret stays masked once it has lost its name: %s', async (pipeline, { box }) => {
  box.write(
    'in',
    Array.from(
      { length: 60_000 },
      (_, id) => `{"id":${id},"password":"Zq${String(id + 1).padStart(5, '0')}x"}\n`,
    ).join(''),
  );
  box.write('pipeline', pipeline);
  const { run } = await saved(box, '--run "$(cat pipeline)" > /dev/null');
  expect(run.stages.at(-1).records.length).toBeGreaterThan(0);
  expect(JSON.stringify(run.stages)).not.toMatch(/Zq\d/);
});
