// A second terminal, which wraps and keeps its scrollback in other ways than xterm.js.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { SUMMARY, until } from './support/program.ts';

test.runIf(process.platform === 'linux')(
  'in tmux, every line reaches the scrollback and no stale panel does',
  async ({ box, feed }) => {
    const tmux = async (words) => (await box.run(`tmux -u -S socket -f /dev/null ${words}`)).stdout;
    await tmux("new -d -x 100 -y 30 'cat feed | pipespy -i 600 | cat; sleep 600'");
    box.cleanUps.push(() => tmux('kill-server'));
    const lines = [];
    for (const [width, height] of [
      [100, 30],
      [70, 30],
      [120, 40],
      [50, 22],
      [90, 30],
    ]) {
      await tmux(`resize-window -x ${width} -y ${height}`);
      const title = new RegExp(`^(?=.{${width}}$)─ pipespy.*% ─$[^─]*(q detach|keys off.*)\\n$(?![^])`, 'm');
      await until(async () => title.test(await tmux('capture-pane -p')));
      for (let count = 0; count < 50; count++)
        feed.write(`${lines[lines.push(`line ${lines.length}`) - 1]}\n`);
      await until(async () => new RegExp(`^${lines.at(-1)}$`, 'm').test(await tmux('capture-pane -p')));
    }
    feed.end();
    await until(async () => SUMMARY.test(await tmux('capture-pane -p')));
    const all = (await tmux('capture-pane -p -S -')).split('\n');
    expect(
      all
        .slice(
          0,
          all.findLastIndex((line) => line.includes('─ pipespy')),
        )
        .filter(Boolean),
    ).toEqual(lines);
  },
);
