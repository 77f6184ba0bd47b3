// The bytes, and what is said of them, with no terminal.
import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { hashOf, SUMMARY, until } from './support/program.ts';
import { watch } from './support/socket.ts';

const STREAMS = {
  nothing: ['', 0],
  'blank lines': ['\n\n\r\n\n', 4],
  'no final newline': ['one\ntwo', 2],
  'invalid UTF-8': [Buffer.from('a\xff\xfe\xc3\n\xed\xa0\x80\n', 'latin1'), 2],
  'lone carriage returns': ['a\rb\rc', 3],
  'UTF-16': [Buffer.from('\ufeffa\u0a0a\nb\n', 'utf16le'), 2],
};

test.for(Object.entries(STREAMS))('passes %s, and counts its lines', async ([, [input, lines]], { box }) => {
  const { bytes, stderr, status } = await box.run('pipespy', { input });
  expect(bytes).toEqual(Buffer.from(input));
  expect(stderr).toMatch(new RegExp(`^pipespy: ${lines} lines \\| ${bytes.length}B \\| [^\\n\\x1b]*\\n$`));
  expect(status).toBe(0);
});

test.for(['-q', '-q -b 1000', '--plain', '--web --linger 0'])(
  'passes random bytes with %s',
  async (flags, { box }) => {
    const input = randomBytes(20e6);
    const { bytes } = await box.run(`cat | pipespy ${flags} | cat`, { input });
    expect(hashOf(bytes)).toBe(hashOf(input));
  },
);

test('passes a line of 2 GB', async ({ box }) => {
  const { stdout, stderr } = await box.run('head -c 2200000000 /dev/zero | pipespy --plain -i 100 | wc -c');
  expect(stdout.trim()).toBe('2200000000');
  expect(stderr).toContain('pipespy: 1 lines | 2.0GB');
});

test('counts without WebAssembly', async ({ box }) => {
  const { stderr } = await box.run('seq 300000 | node --jitless ./pipespy -q > /dev/null');
  expect(stderr).toContain('pipespy: 300,000 lines | 1.9MB');
});

test('copies files in order, with - for standard input', async ({ box }) => {
  box.write('a', 'first');
  box.write('b', 'last\0');
  const { stdout, stderr } = await box.run('pipespy -0 -N parse a - b', { input: '\0middle\0' });
  expect(stdout).toBe('first\0middle\0last\0');
  expect(stderr).toMatch(/^pipespy\[parse\]: 3 lines \| 18B/);
});

test('sends a partial line at once', async ({ box }) => {
  const job = box.start('pipespy');
  for (const part of ['no', ' end', ' yet']) {
    job.write(part);
    await until(() => job.stdout.endsWith(part));
  }
  expect(job.stdout).toBe('no end yet');
});

test('reads ahead of a stalled consumer, up to --buffer and no further', async ({ box }) => {
  box.write('in', Buffer.alloc(9e6, 'line\n'));
  // The shell shares the file's offset, so what is left of the file shows how much was read.
  const job = box.start(
    '{ pipespy --web -b 1M & echo $! > pid; wait $!; wc -c >&3; } 3>&1 < in > >(sleep 600)',
  );
  const viewer = await watch(await job.link());
  const { status } = await viewer.sees(({ status }) => status.bufferShare > 0.9);
  process.kill(Number(box.read('pid')), 'SIGTERM');
  const read = 9e6 - Number(await until(() => job.stdout));
  expect(read).toBeGreaterThan(0.9 * 2 ** 20);
  expect(read - status.bytes).toBeLessThanOrEqual(2 ** 20);
});

test('a pipe that is not being read takes as many small pieces as it does from cat', async ({ box }) => {
  const drip = `perl -e '$| = 1; for (1..300) { print "$_\\n"; select undef, undef, undef, 0.001 }'`;
  const { stdout } = await box.run(
    `mkfifo sent; { ${drip} | pipespy -q; echo > sent; } | { cat sent > /dev/null; tail -1; }`,
  );
  expect(stdout).toBe('300\n');
});

test('two readers of one pipe get every byte once between them', async ({ box }) => {
  await box.run(
    'head -c 300000000 /dev/zero | { exec 3<&0; pipespy -q <&3 | wc -c > one & pipespy -q | wc -c > other; wait; }',
  );
  expect(Number(box.read('one')) + Number(box.read('other'))).toBe(300_000_000);
});

test('dies of SIGPIPE when the consumer closes, with its summary', async ({ box }) => {
  const { stdout, stderr } = await box.run('yes | pipespy -q | head -1; echo "${PIPESTATUS[*]}"');
  expect(stdout).toBe('y\n141 141 0\n');
  expect(stderr).toMatch(SUMMARY);
});

test('--plain writes a line an interval to a log', async ({ box }) => {
  const job = box.start('pipespy --plain -i 0.05 -s 8');
  job.write('a\nb\n');
  await job.says(/(^\d\d:\d\d {2}4B {2}2 lines {2}\S+B\/s {2}\S+ lines\/s {2}50% {2}ETA \S+\n){2}/m);
  job.end();
  const { stderr } = await job.done;
  expect(stderr).not.toMatch(/[\r\x1b]/);
  expect(stderr.trimEnd().split('\n').at(-1)).toMatch(SUMMARY);
});

test('wrong usage is one line and status 2, before any input is read', async ({ box }) => {
  const { stdout, stderr } = await box.run('pipespy -b lots; echo $?; cat', { input: 'untouched' });
  expect(stdout).toBe('2\nuntouched');
  expect(stderr).toMatch(/^pipespy: --buffer needs [^\n]*\n$/);
});

test('help opens with examples, and -h fits one screen', async ({ box }) => {
  expect((await box.run('pipespy --help')).stdout).toMatch(/^Examples:\n.*\n {2}cat events/);
  const short = (await box.run('pipespy -h')).stdout.split('\n');
  expect(short.slice(0, 2)).toEqual(['Watch a pipe', '    cat events.jsonl | pipespy | jq .']);
  expect(short.length).toBeLessThan(24);
  expect(short.filter((line) => line.length > 80)).toEqual([]);
  expect((await box.run('pipespy -V')).stdout).toMatch(/^pipespy \d+\.\d+\.\d+\n$/);
});
