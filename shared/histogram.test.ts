import { expect, test } from 'vitest';
import { fitHistogram } from './histogram.ts';

test('the bins span the shortest line to the longest', () => {
  const lengths = [
    [100, 1],
    [101, 2],
    [107, 4],
  ];
  expect(fitHistogram(lengths, { min: 100, max: 107, mean: 104 }, 4).counts).toEqual([3, 0, 0, 4]);
});

test('one huge line does not squash the rest into a single bin', () => {
  const lengths = [
    [10, 5000],
    [200, 5000],
    [100_000, 1],
  ];
  const histogram = fitHistogram(lengths, { min: 10, max: 100_000, mean: 115 }, 4);
  expect(histogram).toMatchObject({ counts: [5000, 5000, 0, 1], logarithmic: true });
});
