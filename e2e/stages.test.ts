// Several taps in one view.
import { readdirSync, statSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { until } from './support/program.ts';
import { watch } from './support/socket.ts';
import { KEYS, openFeed, Shell } from './support/terminal.ts';

const THREE = 'pipespy -N raw | grep --line-buffered 1 | pipespy | grep --line-buffered 2 | pipespy -N kept';
const NUMBERS = Array.from({ length: 100 }, (_, index) => `${index + 1}\n`).join('');
const summaries = (shell) =>
  shell.allLines.flatMap((line) => /^(pipespy\S*: [\d,]+) lines? \|/.exec(line)?.[1] ?? []);
const sockets = (box) => readdirSync(box.path(`pipespy-${process.getuid()}`));
const labels = ({ stages }) => stages.map(({ label }) => label).join();

test('three taps have one view, one last frame, and their summaries in order', async ({
  box,
  shell,
  feed,
}) => {
  const before = shell.state;
  await shell.enter(`cat feed | ${THREE} > out`);
  feed.write(NUMBERS);
  await shell.shows(/▸ raw +text +100 +292B.*\n +#2 +text +20 +20% +60B .*\n +kept +text +2 +10%/);
  await shell.shows('] stage');
  shell.type('[');
  await shell.shows(/▸ kept.* 1 {2}12\n +2 {2}21/s);
  expect(statSync(box.path(`pipespy-${process.getuid()}`)).mode & 0o777).toBe(0o700);
  feed.end();
  expect(await shell.prompt()).toBe(0);
  expect(summaries(shell)).toEqual(['pipespy[raw]: 100', 'pipespy: 20', 'pipespy[kept]: 2']);
  expect(shell.allLines.filter((line) => line.includes('─ pipespy'))).toHaveLength(1);
  expect([box.read('out'), sockets(box), shell.state]).toEqual(['12\n21\n', [], before]);
});

test('a pipeline that is over at once still shows every stage', async ({ shell }) => {
  await shell.run(`seq 100 | ${THREE} > out`);
  expect(shell.text).toMatch(/raw .*done\n.*#2 .*done\n.*kept .*done\n/);
  expect(summaries(shell)).toEqual(['pipespy[raw]: 100', 'pipespy: 20', 'pipespy[kept]: 2']);
});

test('head closing the end early ends every tap, in order', async ({ shell }) => {
  const before = shell.state;
  await shell.run(`seq 999999999 | ${THREE} | head -1; echo "\${PIPESTATUS[*]}"`);
  expect(summaries(shell).map((line) => line.split(':')[0])).toEqual([
    'pipespy[raw]',
    'pipespy',
    'pipespy[kept]',
  ]);
  expect(shell.text).toContain('141 141 141 141 141 141 0');
  expect(shell.state).toEqual(before);
});

test('Ctrl-C restores the terminal once', async ({ shell, feed }) => {
  const before = shell.state;
  await shell.enter(`cat feed | ${THREE} -f > out`);
  feed.write(NUMBERS);
  await shell.shows(/raw.*#2.*▸ kept.*f compact/s);
  shell.type(KEYS.interrupt);
  expect(await shell.prompt()).toBe(130);
  expect(summaries(shell)).toHaveLength(3);
  expect(shell.state).toEqual(before);
});

test('a breakpoint in another stage brings it up, and the keys reach it', async ({ box, shell }) => {
  await shell.enter("seq 100 | pipespy | cat | pipespy -N last --break '^50' > out");
  await shell.shows(/HELD before line 50.*▸ last.*n step/s);
  shell.type('n');
  await shell.shows('HELD before line 51');
  shell.type('q');
  await shell.prompt();
  expect(box.read('out')).toBe(NUMBERS);
});

test('taps of a group join from different shells, and each ends on its own', async ({ box }) => {
  const first = box.start('pipespy --web --group etl -N first');
  const viewer = await watch(await first.link());
  box.start('pipespy --group other -N stranger');
  await box.run('seq 5 | pipespy -q --group etl -N second');
  await viewer.sees((frame) => labels(frame) === 'first,second' && frame.stages[1].status.ended === 'eof');
  viewer.press(']');
  await viewer.sees(() => viewer.rows.join() === '1,2,3,4,5');
  expect(labels(viewer.frame)).toBe('first,second');
});

test('a stopped tap shows no rate, until it goes on', async ({ box }) => {
  const viewer = await watch(await box.start('pipespy --web --group etl').link());
  const { child } = box.start('exec pipespy -q --group etl -L 100k < /dev/zero > /dev/null');
  const other = ({ stages }) => stages.find(({ id }) => id === String(child.pid))?.status;
  await viewer.sees((frame) => other(frame)?.byteRate > 0);
  child.kill('SIGSTOP');
  expect(other(await viewer.sees((frame) => other(frame).isSilent)).byteRate).toBe(0);
  child.kill('SIGCONT');
  await viewer.sees((frame) => other(frame).byteRate > 0 && !other(frame).isSilent);
});

test('a folder that others can enter is not used', async ({ box }) => {
  const { stdout, stderr } = await box.run('mkdir -m 755 pipespy-$UID; echo data | pipespy --group etl');
  expect([stdout, sockets(box)]).toEqual(['data\n', []]);
  expect(stderr).toContain('is not private to this user');
});

// Only /proc tells which process reads which pipe.
describe.runIf(process.platform === 'linux')('following the pipes', () => {
  test.for(['', '-f'])('the view outlives the tap that drew it (%s)', async (flags, { box, shell, feed }) => {
    const before = shell.state;
    const more = openFeed(box, 'more');
    await shell.enter(
      `cat feed | pipespy -N a ${flags} | { cat; cat <&3; } 3< more | pipespy -N b | { cat; cat <&3; } 3< more | pipespy -N c > out`,
    );
    feed.write('x\n');
    await shell.shows(/ a .* b .* c .*q detach/s);
    // By the time they have passed this on, the others have heard what the drawer did to the terminal.
    feed.write('y\n');
    await shell.shows(/ a +text +2 .* b +text +2 .* c +text +2 /s);
    const drawer = await until(
      async () =>
        (
          await box.run(
            `find ${shell
              .pids(/node.*pipespy/)
              .map((pid) => `/proc/${pid}/fd`)
              .join(' ')} -lname /dev/tty`,
          )
        ).stdout.split('/')[2],
    );
    // It dies with an answer of the terminal unread.
    process.kill(Number(drawer), 'SIGSTOP');
    shell.type('\x1b[?1;2c');
    process.kill(Number(drawer), 'SIGKILL');
    await shell.shows(/ [abc] +text +2 .*killed.*q detach/s);
    shell.type('q');
    feed.end();
    more.end();
    await shell.prompt();
    expect(summaries(shell)).toHaveLength(2);
    expect(shell.state).toEqual(before);
    await shell.run('echo | pipespy > out');
    expect(sockets(box)).toEqual([]);
  });

  test('two pipelines in one script never mix, and a quiet tap stays alone', async ({ box }) => {
    const shell = await Shell.open(box, { cols: 200 });
    const pipeline = (name) =>
      `sleep 600 | pipespy -N ${name}1 | pipespy -q | pipespy -N ${name}2 --web 2> ${name} > out`;
    await shell.enter(`bash -c '${pipeline('a')} & ${pipeline('b')}'`);
    const viewers = [];
    for (const name of ['a', 'b'])
      viewers.push(await watch(await until(() => /http\S+(?=\n)/.exec(box.read(name))?.[0])));
    await until(() => sockets(box).length === 4 && viewers.every(({ frame }) => frame?.stages.length >= 2));
    expect(viewers.map(({ frame }) => labels(frame))).toEqual(['a1,a2', 'b1,b2']);
  });

  test('a tap in a wrapper that holds its output does not wait for the next', async ({ box, shell }) => {
    await shell.run('{ seq 2 | pipespy -N one; seq 3 | pipespy -N two; } | pipespy -N all > out');
    expect(summaries(shell)).toEqual(['pipespy[one]: 2', 'pipespy[two]: 3', 'pipespy[all]: 5']);
    expect(box.read('out')).toBe('1\n2\n1\n2\n3\n');
  });

  test('a pipeline in a script has one last frame too, however long a stage takes', async ({
    box,
    shell,
    feed,
  }) => {
    box.write('job', 'seq 3 | pipespy -N a | cat - feed | pipespy -N b > out');
    await shell.enter('sh job');
    await shell.shows(/ a .*done\n.* b +text +3 /s);
    expect(summaries(shell)).toEqual([]);
    feed.end();
    await shell.prompt();
    expect(summaries(shell)).toEqual(['pipespy[a]: 3', 'pipespy[b]: 3']);
    expect(shell.allLines.filter((line) => line.includes('─ pipespy'))).toHaveLength(1);
  });

  test('the gap with the slow command is marked', async ({ box, shell }) => {
    box.write('crawl', '#!/bin/bash\nwhile read -r line; do echo "$line"; sleep 0.05; done', 0o755);
    await shell.enter('yes | pipespy -N a | cat | pipespy -N b | ./crawl | pipespy -N c > out');
    expect(await shell.shows(/ a .*\n.* b .*\n +▼ slow: crawl keeps both sides waiting\n +c /)).toBeTruthy();
  });

  test('a command that takes lines and gives none is marked', async ({ shell, feed }) => {
    await shell.enter('cat feed | pipespy -N a | sort | pipespy -N b > out');
    feed.write(NUMBERS);
    expect(await shell.shows('lines go in, none come out: sort buffers or filters')).toBe(true);
  });
});
