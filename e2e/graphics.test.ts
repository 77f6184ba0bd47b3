// Pixel charts, checked by decoding what is sent to the terminal.
import { setTimeout as sleep } from 'node:timers/promises';
import { PNG } from 'pngjs';
import { decode } from 'sixel';
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { until } from './support/program.ts';
import { Shell } from './support/terminal.ts';

const CELL = '\x1b[6;20;10t';
const [THROUGHPUT_WIDTH, LENGTHS_WIDTH] = [360, 240];
const fromPng = (base64) => PNG.sync.read(Buffer.from(base64, 'base64'));

const TERMINALS = {
  kitty: {
    answer: `\x1b_Gi=31;OK\x1b\\${CELL}`,
    images: (sent) =>
      [...sent.matchAll(/\x1b_Ga=T.*?m=0;.*?\x1b\\/g)].map(([image]) =>
        fromPng(image.replace(/\x1b_G.*?;|\x1b\\/g, '')),
      ),
  },
  iterm: {
    answer: `\x1bP>|iTerm2 3.5\x1b\\${CELL}`,
    images: (sent) =>
      [...sent.matchAll(/\x1b\]1337;File=.*?:(.*?)\x07/g)].map(([, base64]) => fromPng(base64)),
  },
  sixel: {
    answer: `${CELL}\x1b[?62;4c`,
    images: (sent) =>
      [...sent.matchAll(/\x1bP0;1;q(.*?)\x1b\\/gs)].map(([, body]) => {
        const { width, height, data8 } = decode(body, { fillColor: 0 });
        return { width, height, data: data8 };
      }),
  },
};

/** The share of each bar's height that is drawn. */
function bars({ width, height, data }, count) {
  return Array.from({ length: count }, (_, bar) => {
    const x = Math.floor(((bar + 0.5) * width) / count);
    const drawn = Array.from({ length: height }, (_, y) => data[(y * width + x) * 4 + 3]).filter(Boolean);
    return Math.round((drawn.length / height) * 10) / 10;
  });
}

/** A short run has no throughput chart once it has ended. */
const STILL_OPEN = '{ seq 3; sleep 600; } | pipespy -f > out';

function answerWith(shell, answer) {
  shell.xterm.parser.registerCsiHandler({ final: 'c' }, () => {
    shell.type(answer.endsWith('c') ? answer : `${answer}\x1b[?62c`);
    return true;
  });
}

test.for(Object.entries(TERMINALS))(
  '%s is detected, and its images show the data',
  async ([name, { answer, images }], { shell, feed }) => {
    const before = shell.state;
    // Each chart is sent when it changes, so only its width tells which one an image is.
    const newest = (wide) => images(shell.received).findLast(({ width }) => width === wide);
    answerWith(shell, answer);
    await shell.enter('pipespy -f < feed > out');
    feed.write(`${'a\n'.repeat(10)}${'ccc\n'.repeat(5)}`);
    await until(() => newest(THROUGHPUT_WIDTH) && newest(LENGTHS_WIDTH));
    // A frame's images follow its text, so they have all arrived once the next frame shows.
    shell.type('k');
    await shell.shows('G follow');
    expect(newest(THROUGHPUT_WIDTH).height).toBe(60);
    expect(bars(newest(LENGTHS_WIDTH), 3)).toEqual([1, 0, 0.5]);
    expect(shell.text).not.toContain('▁');
    expect(shell.text).toMatch(/throughput.*line length.*2B to 4B/s);

    shell.received = '';
    shell.type('G');
    await shell.hides('G follow');
    shell.type('\r');
    await shell.shows(/█.*offset/s);
    // The moving chart may be sent once more before the key arrives, so only what follows the record counts.
    const [sinceRecord] = /█.*/s.exec(shell.received);
    expect(images(sinceRecord)).toEqual([]);
    if (name === 'kitty') expect(shell.received.match(/a=d/g)).toHaveLength(2);
    shell.type('\r');
    await until(() => newest(THROUGHPUT_WIDTH) && newest(LENGTHS_WIDTH));

    shell.resize(100, 24);
    await until(() => newest(THROUGHPUT_WIDTH + 100));
    await shell.shows('q detach');
    shell.received = '';
    shell.type('q');
    await until(() => !shell.isFullscreen);
    feed.end();
    await shell.prompt();
    if (name === 'kitty') expect(shell.received).toMatch(/a=d.*a=d.*\x1b\[J/s);
    expect([shell.state, shell.lines[shell.xterm.buffer.active.cursorY]]).toEqual([before, '[0]$']);
  },
);

test.for([
  ['under tmux', '', { TMUX: '/tmp/tmux' }],
  ['with --no-keys', '--no-keys', {}],
  ['with --graphics off', '--graphics off', {}],
])('%s the terminal is not asked, and the charts are blocks', async ([, flags, env], { box, feed }) => {
  const shell = await Shell.open(box, { env });
  await shell.enter(`cat feed | pipespy -f ${flags} > out`);
  for (const word of ['one', 'two']) {
    feed.write(`${word}\n`);
    await shell.shows(new RegExp(`█.*records.*${word}`, 's'));
  }
  expect(shell.received).not.toMatch(/\x1b\[c|\x1b_G/);
});

test('an answer that comes after the time-out still brings the images', async ({ shell }) => {
  shell.xterm.parser.registerCsiHandler({ final: 'c' }, () => true);
  await shell.enter(STILL_OPEN);
  await until(() => shell.received.includes('\x1b[c'));
  await sleep(1500);
  const { answer, images } = TERMINALS.sixel;
  expect(images(shell.received)).toEqual([]);
  shell.type(answer);
  expect(await until(() => images(shell.received).length >= 2)).toBe(true);
});

test.for([
  ['with q', 0],
  ['long after q', 1500],
])('an answer that comes %s does not reach the shell', async ([, delay], { shell }) => {
  shell.xterm.parser.registerCsiHandler({ final: 'c' }, () => true);
  await shell.enter('seq 3 | pipespy -f > out');
  await until(() => shell.received.includes('\x1b[c'));
  shell.type('q');
  await sleep(delay);
  shell.type(`${CELL}\x1b[?62c`);
  await shell.prompt();
  expect(await shell.run('true')).toBe(0);
  expect(shell.text).not.toContain('62c');
});

test('a terminal that only tells its largest image gets sixel, in strips that fit', async ({ box }) => {
  const shell = await Shell.open(box);
  answerWith(shell, '\x1b[?2;0;800;480S\x1b[?63;4c');
  await shell.enter(STILL_OPEN);
  const widths = () => TERMINALS.sixel.images(shell.received).map(({ width }) => width);
  expect(await until(() => widths()[0])).toBe(THROUGHPUT_WIDTH);
  const narrow = await Shell.open(box);
  answerWith(narrow, `${CELL}\x1b[?2;0;205;480S\x1b[?63;4c`);
  await narrow.enter(STILL_OPEN);
  const strips = await until(() => {
    const images = TERMINALS.sixel.images(narrow.received);
    return images.length >= 2 && images;
  });
  expect(strips.slice(0, 2).map(({ width }) => width)).toEqual([200, THROUGHPUT_WIDTH - 200]);
});
