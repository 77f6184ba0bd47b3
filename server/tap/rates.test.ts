import { expect, test } from 'vitest';
import { Rates } from './rates.ts';

const reading = (time, bytes) => ({ time, bytes, lines: 0, waits: {} });

test('bytes that come in the last sliver of a bucket are still in the chart', () => {
  const rates = new Rates(reading(0, 0));
  rates.record(reading(500, 0));
  rates.record(reading(520, 520), true);
  expect(rates.history()).toEqual([1000]);
});
