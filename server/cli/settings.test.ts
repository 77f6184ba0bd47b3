import { expect, test } from 'vitest';
import { readArguments } from './arguments.ts';
import { resolveSettings } from './settings.ts';
import { adviceOn } from './suggestions.ts';

const settingsOf = (...args) => resolveSettings(readArguments(args), true);

test.for([
  ['8388608', 2 ** 23],
  ['512k', 2 ** 19],
  ['8M', 2 ** 23],
  ['8MB', 2 ** 23],
  ['1.5 GiB', 1.5 * 2 ** 30],
])('%s is a size', ([text, bytes]) => {
  expect(settingsOf('-s', text).total).toEqual({ amount: bytes, unit: 'bytes' });
});

test('short options can be joined, and a rate can be in lines', () => {
  expect(settingsOf('-q0n5', '-L20l', 'a', '-', '--', '-b')).toMatchObject({
    display: 'none',
    format: { nul: true },
    sampleRate: 5,
    rateLimit: { perSecond: 20, unit: 'lines' },
    files: ['a', '-', '-b'],
  });
});

test.for([
  ['--json --csv', '--json and --csv exclude each other'],
  ['-n -s 9', "for pv's -n, use --plain"],
  ['-pteb', "pv's -b is not needed"],
  ['--columns a,,b', 'names with commas between them'],
  ['--buffer lots', "--buffer needs a size from 1 to 1G, such as 512k or 8M, not 'lots'"],
  ['-n 0', 'a whole number of 1 or more'],
  ['--report --check', '--report needs a value'],
  ['--port 80', '--port needs --web or --share'],
  ['--web --tls-key k', 'go together'],
  ['--encoding klingon', 'an encoding such as'],
])('%s is refused', ([line, words]) => {
  expect(() => settingsOf(...line.split(' '))).toThrow(words);
});

test("pv's switches change nothing, but for -l", () => {
  expect(settingsOf('-pter', '-a', '-cW', 'a')).toEqual(settingsOf('a'));
  const lines = { total: { amount: 2000, unit: 'lines' }, rateLimit: { perSecond: 5, unit: 'lines' } };
  expect(settingsOf('-s', '2k', '-plL5')).toMatchObject(lines);
  expect(settingsOf('-s', '2000l', '-L5l')).toMatchObject(lines);
});

test.for([
  ['--ful', 'fullscreen'],
  ['--fulscreen', 'fullscreen'],
  ['--rate', 'rate-limit'],
  ['--chekc', 'check'],
  ['--colums', 'columns'],
  ['--limit', 'rate-limit'],
  ['--banana', undefined],
])('the option nearest to %s is %s', ([typed, nearest]) => {
  expect(/--(.*)\?/.exec(adviceOn(typed))?.[1]).toBe(nearest);
});
