import { expect, test } from 'vitest';
import { Rates } from './rates.ts';

const reading = (time, bytes) => ({ time, bytes, lines: 0, waits: {} });

test('bytes that come in the last sliver of a bucket are still in the chart', () => {
  const rates = new Rates(reading(0, 0));
  rates.record(reading(500, 0));
  rates.record(reading(520, 520), true);
  expect(rates.history()).toEqual([1000]);
});

/** The rate after each half second, given the times at which 10,000 bytes come. */
function ratesOf(bursts, seconds) {
  const rates = new Rates(reading(0, 0));
  return Array.from({ length: seconds * 2 }, (_, bucket) => {
    const time = (bucket + 1) * 500;
    const now = reading(time, bursts.filter((at) => at < time).length * 10_000);
    rates.record(now);
    return rates.rate(now, 'bytes', false);
  });
}

test.for([100, 1000, 1003, 3000])(
  'a burst every %i ms gives a steady rate, and 0 once they stop',
  (period) => {
    const rates = ratesOf(
      Array.from({ length: 200_000 / period }, (_, index) => index * period),
      210,
    );
    for (const rate of rates.slice(8, 390))
      expect(Math.abs((rate * period) / 1e7 - 1)).toBeLessThanOrEqual(0.21);
    expect(rates.at(-1)).toBe(0);
  },
);
