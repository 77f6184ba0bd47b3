// A real sixel terminal: xterm under Xvfb.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { until } from './support/program.ts';
import { EVENTS } from './support/streams.ts';
import { openDisplay } from './support/xvfb.ts';

/** The throughput curve's colour. Sixel keeps a colour only to a hundredth. */
const CURVE = [42, 178, 208];

/** The most pixels of the curve in any one row. */
function longestCurve({ width, height, data }) {
  const isCurve = (x, y) =>
    CURVE.every((part, index) => Math.abs(data[(y * width + x) * 4 + index] - part) < 5);
  const row = (_, y) => Array.from({ length: width }, (_, x) => isCurve(x, y)).filter(Boolean).length;
  return Math.max(...Array.from({ length: height }, row));
}

test.runIf(process.platform === 'linux')(
  'auto finds sixel, and a chart may be over 1000 pixels wide',
  async ({ box, feed }) => {
    const { env, picture } = await openDisplay(box, '2500x420');
    box.start("exec xterm -ti vt340 -fn fixed -geometry 400x30 -e sh -c 'cat feed | pipespy -f > out'", env);
    feed.write(EVENTS);
    expect(await until(async () => longestCurve(await picture('xterm')) > 1000)).toBe(true);
  },
);
