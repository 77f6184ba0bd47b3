// Signals that were ignored when pipespy started.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { SUMMARY, signalIfAlive, until } from './support/program.ts';

test.for(
  ['HUP', 'INT', 'QUIT', 'TERM', 'USR1', 'USR2', 'ALRM', 'TSTP', 'TTOU'].flatMap((signal) => [
    [signal, '-q'],
    [signal, '--check'],
  ]),
)('an ignored SIG%s stays ignored with %s', async ([signal, flags], { box }) => {
  const job = box.start(`trap '' ${signal}; exec pipespy ${flags} --json`);
  for (const line of ['1\n', '2\n']) {
    job.write(line);
    await until(() => job.stdout.endsWith(line));
    job.child.kill(`SIG${signal}`);
  }
  job.end('3\n');
  expect(await job.done).toMatchObject({ status: 0, stdout: '1\n2\n3\n' });
  expect(job.stderr.trimEnd().split('\n')).toEqual([expect.stringMatching(SUMMARY)]);
});

test('with SIGPIPE ignored, a closed consumer is a failed write, as for cat', async ({ box }) => {
  const run = (command) => box.run(`seq 999999 | { trap '' PIPE; ${command}; echo $? >&2; } | head -1`);
  expect((await run('cat')).stderr).toMatch(/\n1\n$/);
  expect((await run('pipespy')).stderr).toMatch(/^pipespy: cannot write the output: broken pipe\n.*\n1\n$/);
});

test.for(['cat feed | nohup pipespy > out', "trap '' HUP; cat feed | pipespy -f > out"])(
  'the job outlives its terminal, and the output is only the data: %s',
  async (command, { box, shell, feed }) => {
    box.write('job', `${command.replace('cat feed |', '< feed')}; echo $? > status`);
    await shell.enter('sh -c "trap : HUP; . ./job"');
    feed.write('one\n');
    await until(() => box.read('out') === 'one\n');
    const [pid] = shell.pids(/node.*pipespy/);
    box.cleanUps.push(() => signalIfAlive(pid, 'SIGKILL'));
    shell.pty.destroy();
    await new Promise((resolve) => shell.pty.onExit(resolve));
    process.kill(pid, 'SIGHUP');
    feed.write('two\n');
    feed.end();
    expect([await until(() => box.read('status')), box.read('out')]).toEqual(['0\n', 'one\ntwo\n']);
  },
);

test.for(['seq 2 | pipespy > log 2>&1', 'seq 2 | nohup pipespy > out 2> log'])(
  'the summary is still written for %s',
  async (script, { box }) => {
    await box.run(script);
    expect(box.read('log')).toMatch(SUMMARY);
  },
);
