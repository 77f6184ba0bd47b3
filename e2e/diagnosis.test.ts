// The diagnosis in a log and a report, and `--repro`. The rules have their own tests in shared/diagnosis.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { until } from './support/program.ts';
import { watch } from './support/socket.ts';
import { payments } from './support/streams.ts';
import { Shell } from './support/terminal.ts';

const saidIn = (stderr) => stderr.split('\n').filter((line) => /^pipespy: (diagnosis|record): /.test(line));
const LOAD = `perl -ne 'die "no amount\\n" if /null|,\\r?$/'`;

test('a log gets the diagnosis and the record, masked, between the commands and the summary', async ({
  box,
}) => {
  box.write('in', payments(3000, 2900).replaceAll('"user":', '"password":'));
  const { stderr } = await box.run('pipespy -q --run "$TEXT"', { env: { TEXT: `cat in | ${LOAD}` } });
  expect(stderr.split('\n').slice(-5)).toEqual([
    expect.stringMatching(/^pipespy\[2 perl\]: /),
    expect.stringMatching(/^pipespy: diagnosis: perl \(command 2\) failed with exit \d+\. It had read/),
    expect.stringMatching(
      /^pipespy: record: line 2,900: \{"id":2900,"password":"•+","amount":null\} \(amount is null, /,
    ),
    expect.stringMatching(/^pipespy: 0 lines /),
    '',
  ]);
});

test('the line that an error names is taken before the stream moves on, and the report has no record', async ({
  box,
}) => {
  const TEXT = `seq 900000 | sed '300000s/.*/"three"/' | jq '. + 1' | wc -l`;
  const [bare] = await Promise.all(
    ['', '--report r'].map((flags) => box.run(`pipespy ${flags} --run "$TEXT"`, { env: { TEXT } })),
  );
  expect(saidIn(bare.stderr)[1]).toBe('pipespy: record: line 300,000: "three"');
  expect(JSON.parse(box.read('r')).diagnosis).toMatchObject({
    kind: 'error-at-line',
    command: 3,
    line: 300000,
  });
  expect(box.read('r')).not.toContain('and number');
});

test('a line that is no longer kept is said to be so', async ({ box }) => {
  const TEXT = `seq 3000000 | sh -c 'cat > /dev/null; echo "ERROR 1 (X) at line 300000: no" >&2; exit 1'`;
  expect(saidIn((await box.run('pipespy --run "$TEXT"', { env: { TEXT } })).stderr)[1]).toBe(
    'pipespy: record: line 300,000 is no longer kept',
  );
});

test.for([
  ['printf "a\\r\\nb\\r\\n" | grep -x a', /CRLF.*\n.*line 1: a$/],
  [`printf '\\357\\273\\277id,n\\n1,2\\n3,4\\n' | grep ^id`, /byte-order mark.*\n.*line 1: id,n$/],
  ['printf "name,n\\nb,1\\nc,2\\nz,3\\n" | sort', /header among the rows, to line 3/],
  ['seq 3 | while read -r n; do sh -c "cat > /dev/null"; done', /ran once for 3 lines/],
  ['seq 3 | tee >(sh -c "cat; exit 3") | wc -l', /exit 3, which the shell does not report/],
  ['seq 3 > f; cat f | sort > f', /writes to f, which the pipeline also reads/],
  ['seq 3 | grep -q 2', /^$/],
  ['seq 3 | diff - /dev/null', /^$/],
])('with nothing watching, %s gets %s', async ([TEXT, words], { box }) => {
  expect(saidIn((await box.run('pipespy --run "$TEXT"', { env: { TEXT } })).stderr).join('\n')).toMatch(
    words,
  );
});

test('--repro writes the record as it came, under its header, and the command fails on it again', async ({
  box,
}) => {
  const rows = Array.from({ length: 2000 }, (_, n) => `${n},ann,${n === 1900 ? '' : n}\r\n`);
  box.write('in', `id,user,amount\r\n${rows.join('')}`);
  const env = { TEXT: `cat in | ${LOAD}` };
  await box.run('pipespy --repro bad.csv --run "$TEXT"', { env });
  expect([box.read('bad.csv'), (await box.run(`${LOAD} < bad.csv`)).stderr]).toEqual([
    'id,user,amount\r\n1900,ann,\r\n',
    'no amount\n',
  ]);
  expect(await box.run('pipespy --repro in --run "$TEXT"', { env })).toMatchObject({ status: 2 });
  expect((await box.run('pipespy --repro none --run "seq 3 | cat"; ls none')).stdout).toBe('1\n2\n3\n');
});

test.runIf(process.platform === 'linux')(
  'a hung job says what it waited for when it is ended',
  async ({ box }) => {
    const job = box.start(`mkfifo prices; exec pipespy --web --run 'seq 3 | paste - prices | sort'`);
    const viewer = await watch(await job.link());
    await viewer.sees(({ diagnosis }) => diagnosis?.text.includes('is waiting to open the FIFO prices'));
    job.child.kill('SIGTERM');
    expect(saidIn((await job.done).stderr)).toEqual([
      expect.stringMatching(/paste \(command 2\) had been waiting \d+s to open the FIFO prices/),
    ]);
  },
);

test('after fullscreen the diagnosis and the record stay behind', async ({ box }) => {
  box.write('in', payments(300, 290));
  const shell = await Shell.open(box, { cols: 120, env: { TEXT: `cat in | ${LOAD}` } });
  await shell.enter('pipespy -f --run "$TEXT"');
  await until(() => /line 290: .*q quit/s.test(shell.text));
  shell.type('q');
  await shell.prompt();
  expect(saidIn(shell.text)).toEqual([
    expect.stringContaining('perl (command 2) failed'),
    expect.stringContaining('line 290: '),
  ]);
});

test('`:` goes to a line, and the inspector shows the bytes that cannot be seen', async ({ box }) => {
  const job = box.start(
    `{ printf '\\357\\273\\277'; seq 90000 | sed 's/$/\\r/'; printf end; } | pipespy --web -n 1000 > /dev/null`,
  );
  const viewer = await watch(await job.link());
  const inspected = async (line, ...keys) => {
    viewer.press('Escape', ':', ...line, 'Enter', 'Enter');
    await viewer.sees(({ page }) => page?.title[0][0].replace(',', '') === `line ${line}`);
    viewer.press(...keys);
    const { page } = await viewer.sees(({ view }) => view.overlay.tab === keys.length);
    return [...page.facts, ...page.lines].map((spans) => spans.map(([text]) => text).join('')).join('\n');
  };
  await viewer.sees(({ status }) => status.ended);
  expect(await inspected('1203')).toMatch(/ends in CRLF.*1203\S/s);
  expect(await inspected('1', 'Tab')).toMatch(/after a byte-order mark.*ef bb bf 31 0d 0a/s);
  expect(await inspected('90001')).toContain('no newline at its end');
  viewer.press('Escape', ':', ...'99999', 'Enter');
  await viewer.sees(({ notice }) => notice?.text === 'it has only 90,001 lines');
});
