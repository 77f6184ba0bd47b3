// A real terminal: kitty under Xvfb, driven through its remote control.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { SUMMARY, until } from './support/program.ts';
import { EVENTS } from './support/streams.ts';
import { openDisplay } from './support/xvfb.ts';

/** Only the histogram's image has this colour. */
const BAR_EDGE = Buffer.from([172, 122, 228, 255]);

test.runIf(process.platform === 'linux')(
  'both layouts, the keys, the pixel charts and a clean exit',
  async ({ box, feed }) => {
    const { env, picture } = await openDisplay(box, '1100x700');
    const options = [
      'allow_remote_control=yes',
      'remember_window_size=no',
      'initial_window_width=1100',
      'initial_window_height=700',
      'update_check_interval=0',
      'shell_integration=disabled',
    ];
    const kitty = box.start(
      `exec kitty --config NONE -o ${options.join(' -o ')} --listen-on unix:$HOME/socket bash --norc --noediting`,
      env,
    );
    const remote = async (words, input) =>
      (await box.run(`kitty @ --to unix:$HOME/socket ${words}`, { input })).stdout;
    const type = (keys) => remote('send-text --stdin', keys);
    let screen = '';
    const shows = (pattern) =>
      until(
        async () => {
          screen = await remote('get-text');
          return pattern.test(screen);
        },
        () => `${pattern} in:\n${screen}\n${kitty.stderr}`,
      );
    const hasImage = async (name) => (await picture(`kitty-${name}`)).data.includes(BAR_EDGE);

    await shows(/bash/);
    await type('stty -g > before; cat feed | pipespy > out; stty -g > after\n');
    feed.write(EVENTS);
    await shows(/─ pipespy · JSON.*400 lines.*f fullscreen/s);
    expect(await hasImage('compact')).toBe(false);
    await type('f');
    await shows(/throughput.*line length.*records.*fields/s);
    await until(() => hasImage('fullscreen'));
    await type('e\r');
    await shows(/line 394.*string never closed/s);
    await until(async () => !(await hasImage('inspector')));
    await type('\r');
    await until(() => hasImage('fullscreen'));
    feed.end();
    await shows(/q quit/);
    await type('q');
    await shows(SUMMARY);
    await until(async () => !(await hasImage('exit')));
    expect(await until(() => box.read('after'))).toBe(box.read('before'));
    expect(box.read('out')).toBe(EVENTS);
    expect(screen).not.toMatch(/\^\[|Gi=|records/);
  },
);
