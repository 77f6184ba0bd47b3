import { expect, test } from 'vitest';
import { formatBytes, formatClock, formatCount, formatShare, formatShort } from './units.ts';

test('numbers as people read them', () => {
  expect([0, 1023, 1024, 1048570, 5 * 2 ** 40].map(formatBytes)).toEqual([
    '0B',
    '1023B',
    '1.0KB',
    '1.0MB',
    '5.0TB',
  ]);
  expect([0.25, 999, 84_800, 999_999].map(formatShort)).toEqual(['0.3', '999', '84.8k', '1.0M']);
  expect([999, 1204831].map(formatCount)).toEqual(['999', '1,204,831']);
  expect([14.9, 3725].map(formatClock)).toEqual(['00:14', '1:02:05']);
});

test('only all is 100%, and only nothing is 0%', () => {
  expect([0, 0.0001, 0.5, 0.9999, 1].map(formatShare)).toEqual(['0%', '<1%', '50%', '99%', '100%']);
});
