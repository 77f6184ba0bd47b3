import { expect, test } from 'vitest';
import { Meter } from './meter.ts';

const reading = (time, bytes) => ({ time, bytes, lines: 0, waits: {} });

test('bytes that come in the last sliver of a bucket are still in the chart', () => {
  const meter = new Meter(reading(0, 0));
  meter.record(reading(500, 0));
  meter.record(reading(520, 520), true);
  expect(meter.history()).toEqual([1000]);
});
