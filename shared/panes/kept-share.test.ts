import { expect, test } from 'vitest';
import { keptShare } from './kept-share.ts';

const stage = (lines, rest) => ({ lines, bytes: lines * 100, ended: null, command: { exit: null }, ...rest });
const ended = (lines, exit) =>
  stage(lines, { ended: 'eof', command: { exit: { wasCutOff: false, ...exit } } });

test('a live share leaves out what is still on its way', () => {
  const input = stage(101_000, { inTransit: { buffered: 0, unread: 100_000 } });
  const output = stage(80_000, { inTransit: { buffered: 1_000_000, unread: 65_536 } });
  expect(keptShare(input, output, 'lines')).toBeCloseTo(0.9);
});

test('it is left out while too little has passed, and for a command that was cut off', () => {
  const waiting = { inTransit: { buffered: 500, unread: 65_536 } };
  expect(keptShare(stage(3000, waiting), stage(2000, waiting), 'lines')).toBeNull();
  expect(keptShare(ended(900), ended(100, { wasCutOff: true }), 'lines')).toBeNull();
  expect(keptShare(ended(1000), ended(900), 'lines')).toBe(0.9);
});

test('separate taps have none once a consumer has gone', () => {
  const tap = (lines, ended) => stage(lines, { ended, command: undefined });
  expect(keptShare(tap(1000, 'eof'), tap(50, 'eof'), 'lines')).toBe(0.05);
  expect(keptShare(tap(1000, 'consumer-closed'), tap(50, 'eof'), 'lines')).toBeNull();
});
