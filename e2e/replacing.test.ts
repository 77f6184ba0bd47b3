// Which files `--save` and `--report` replace, and which they spare.
import { lstatSync, readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { savedRun, until } from './support/program.ts';

const NOUNS = { '--save': 'page', '--report': 'report' };
const OPTIONS = Object.keys(NOUNS);

function linesIn(option, text) {
  return option === '--save' ? savedRun(text).stages[0].status.lines : JSON.parse(text).lines;
}

test.for(OPTIONS)('%s spares a file with other data, and reads nothing', async (option, { box }) => {
  await box.run(`pipespy -q ${OPTIONS.find((other) => other !== option)} other; ln -s a.jsonl link.html`);
  const report =
    option === '--save' ? box.read('other') : (await box.run('pipespy -q --report r; cat r')).stdout;
  const files = {
    'a.jsonl': '{"a":1}\n{"a":2}\n',
    'link.html': '{"a":1}\n{"a":2}\n',
    'one.json': '{"version":1}',
    'package.json': '{\n  "version": 1,\n  "name": "x"\n}\n',
    'site.txt': '<!doctype html>\n<title>mine</title>\n',
    reports: report.repeat(2),
    'many-reports': report.repeat(4000),
    other: box.read('other'),
  };
  for (const [name, content] of Object.entries(files)) {
    box.write(name, content);
    const { stdout, stderr } = await box.run(`pipespy ${option} ${name}; echo $?; cat`, { input: 'unread' });
    const noun = NOUNS[option];
    expect([stdout, stderr, box.read(name) === content]).toEqual([
      '2\nunread',
      `pipespy: cannot write the ${noun} to ${name}: it holds data that is not a ${noun}; name another file, or remove it first\n`,
      true,
    ]);
  }
});

test.for(OPTIONS)(
  '%s replaces an empty file, and then its own, also through a link',
  async (option, { box }) => {
    await box.run(': > out; ln -s out link');
    for (const [index, name] of ['out', 'out', 'link'].entries()) {
      const { status } = await box.run(`seq ${index + 1} | pipespy ${option} ${name}`);
      expect([status, linesIn(option, box.read('out'))]).toEqual([0, index + 1]);
    }
    expect(lstatSync(box.path('link')).isSymbolicLink()).toBe(true);
  },
);

test('a report is replaced whatever its size or layout, and a page by its name', async ({ box }) => {
  await box.run("pipespy --report r --run 'seq 3 | cat'");
  const report = JSON.parse(box.read('r'));
  const large = JSON.stringify({ ...report, fields: Array(100_000).fill({ name: 'a' }) }, null, 2);
  for (const content of [`${large}\n`, JSON.stringify(report)]) {
    box.write('r', content);
    box.write('p.HTML', 'anything');
    expect((await box.run('seq 5 | pipespy --report r --save p.HTML')).status).toBe(0);
    expect([linesIn('--report', box.read('r')), linesIn('--save', box.read('p.HTML'))]).toEqual([5, 5]);
  }
});

test.for(OPTIONS)('%s writes to a device, a pipe and a log of standard error', async (option, { box }) => {
  box.write('log', 'earlier\n');
  const { status } = await box.run(
    `set -e; pipespy ${option} /dev/null; mkfifo pipe; cat pipe > got & seq 2 | pipespy ${option} pipe; wait
    seq 3 | pipespy -q ${option} /dev/stderr 2>> log`,
  );
  const [, logged] = box.read('log').split(/^earlier\n|^pipespy: /m);
  expect([status, linesIn(option, box.read('got')), linesIn(option, logged)]).toEqual([0, 2, 3]);
});

test.for([
  ['--save', 'out', null],
  ['--save', 'out.html', 'old'],
  ['--report', 'out', ''],
])('%s spares %s once the run has written to it', async ([option, name, before], { box }) => {
  if (before !== null) box.write(name, before);
  const { status, stderr } = await box.run(`pipespy ${option} ${name} --run 'seq 3 | cat > ${name}'`);
  expect([status, box.read(name)]).toEqual([1, '1\n2\n3\n']);
  expect(stderr).toContain(`${name}: other data was written to it during the run`);
  expect(readdirSync(box.folder).filter((entry) => entry.startsWith('.out'))).toEqual([]);
});

test.runIf(process.platform === 'linux')(
  'the output of a later command is spared while it is still empty',
  async ({ box }) => {
    const job = box.start('pipespy --report out | { read -r; { echo open >&2; sort; } > out; }');
    job.write('first\n');
    await until(() => job.stderr.includes('open'));
    job.end('b\na\n');
    await job.done;
    expect(box.read('out')).toBe('a\nb\n');
    expect(job.stderr).toMatch(
      /cannot write the report to out: (it is the output of|other data was written)/,
    );
  },
);
