// `--trace`, in a log, a report, a script and on a screen.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { savedRun } from './support/program.ts';

const order = (id) =>
  `{"id":${id},"shop":"${id % 7 === 6 ? 'test' : 'north'}","total":${id === 5 ? 1234567 : 10},"password":"hunter${id}x"}\n`;
const orders = (count) => Array.from({ length: count }, (_, index) => order(index + 1)).join('');
const traceIn = (stderr) => stderr.split('\n').filter((line) => /^pipespy(\[.*\])?: trace: /.test(line));

test('a record far beyond every buffer is found, masked, and said to be dropped', async ({ box }) => {
  box.write('in', orders(400_000));
  const { stderr, stdout } = await box.run(
    `pipespy --report r --trace '.id == 88213' --run 'cat in | grep -v test | wc -l'`,
  );
  expect(stdout.trim()).toBe('342857');
  expect(traceIn(stderr)).toEqual([
    'pipespy[1 cat]: trace: 1 match, line 88,213: {"id":88213,"shop":"test","total":10,"password":"••••••"}',
    'pipespy[2 grep]: trace: no match',
    'pipespy[3 wc]: trace: no match (88213 was looked for as text)',
    'pipespy: trace: last seen going into grep -v test (command 2), which dropped it',
  ]);
  expect(JSON.parse(box.read('r')).commands.map(({ output }) => output.trace)).toEqual([
    { matches: 1, firstLine: 88213 },
    { matches: 0, firstLine: null },
    { matches: 0, firstLine: null },
  ]);
});

test.for([
  ['cat in | jq -r .shop', /jq -r .shop \(command 2\), which may have put it out in another form$/],
  ['cat in | grep -o north', /which may have put it out in another form$/],
  [`cat in | jq -c 'select(.total < 99)'`, /which dropped it$/],
  [`cat in | jq -r '[.id, .shop] | @csv' | sort`, /: reached the end \(going by the text 5, /],
  ['cat in | grep -v :5, | jq -r .shop | cat -n', /grep -v :5, \(command 2\), which dropped it$/],
  ['cat in | jq -r .shop | sed s/north/5/', /may have reached the end \(52 matches, going by/],
  ['cat in | gzip', /gzip \(command 2\), whose output could not be searched$/],
  ['cat in | gzip | zcat', /reached the end$/],
  [
    'head -n 4 in | cat',
    /not seen: no match in the 4 lines out of head -n 4 in \(command 1\), or further on$/,
  ],
])('after %s, the trace says %s', async ([TEXT, words], { box }) => {
  box.write('in', orders(60));
  const { stderr } = await box.run(`pipespy --trace '.id == 5' --run "$TEXT" > /dev/null`, { env: { TEXT } });
  expect(traceIn(stderr).at(-1)).toMatch(words);
});

test('one tap counts every match of a fast stream, and changes no byte', async ({ box }) => {
  const { stderr, stdout } = await box.run(
    `seq 6000000 | pipespy --trace 77 | cksum; seq 6000000 | cksum; seq 6000000 | grep -c 77`,
  );
  const [ours, wanted, count] = stdout.trim().split('\n');
  expect(ours).toBe(wanted);
  expect(traceIn(stderr)[0]).toBe(
    `pipespy: trace: ${Number(count).toLocaleString('en')} matches, first at line 77: 77`,
  );
});

test("a script's trace names the pipeline and the run", async ({ box }) => {
  box.write('job.sh', 'seq 3 | cat\nfor n in 10 20 30; do\n  seq $n $((n + 5)) | grep -v 2 | cat\ndone\n');
  const { stderr } = await box.run('pipespy --trace 23 --script bash job.sh');
  expect(traceIn(stderr).at(-1)).toMatch(
    /^pipespy: trace: job.sh:3: last seen going into grep -v 2 \(command 2\), which dropped it; that was run 2 of 3/,
  );
});

test('the last frame and a saved page have the record as each command put it out', async ({ box, shell }) => {
  box.write('in', 'id,total\n4,10\n5,1234567\n6,10\n');
  box.write('scale', `#!/bin/sh\nawk -F, 'NR > 1 { printf "%s %g\\n", $1, $2 }'`, 0o755);
  await shell.run(`pipespy --save run.html --trace '.id == 5' --run 'cat in | ./scale' > /dev/null`);
  expect(shell.text).toMatch(
    /matches.*1 as text.*Trace: reached the end [^.]*\.\s+1 cat +line 3 +5,1234567\s+2 scale +line 2 +5 1\.23457e\+06/s,
  );
  expect(savedRun(box.read('run.html')).stages.map(({ status }) => status.trace.first.line)).toEqual([3, 2]);
});

test('a filter has a count for each command, and none is bare that comes from a part', async ({ shell }) => {
  await shell.run(
    `pipespy --where 1500000 --run 'seq 4000000 | grep -v 7 | head -n 900000 | tail -n 3' > /dev/null`,
  );
  expect(shell.text).toMatch(/\/matches.*tail -n 3 +(text +)?0 /s);
  expect(shell.text).toMatch(/seq 4000000 +(text +)?(1|[01] in a part) /);
});
