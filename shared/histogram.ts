// Fits the counts of line lengths to the columns of a chart.

export interface LineBytes {
  min: number;
  max: number;
  mean: number;
}

export type LengthCounts = [length: number, count: number][];

/** Past this ratio of longest to mean, even bins would put nearly every line in the first. */
const SKEWED = 8;

export interface Histogram {
  counts: number[];
  /** The length in the middle of the axis. */
  middle: number;
  logarithmic: boolean;
}

export function fitHistogram(
  lengths: LengthCounts,
  { min, max, mean }: LineBytes,
  columns: number,
): Histogram {
  if (lengths.length === 0 || columns < 1) return { counts: [], middle: 0, logarithmic: false };
  const span = max - min + 1;
  const logarithmic = span > columns && max > mean * SKEWED;
  // Every even bin covers the same number of lengths, or a smooth spread would look like a comb.
  const width = Math.ceil(span / columns);
  const counts = new Array<number>(logarithmic ? columns : Math.ceil(span / width)).fill(0);
  for (const [length, count] of lengths) {
    const inRange = Math.max(length, min);
    const place = logarithmic
      ? (columns * Math.log(inRange / min)) / Math.log(max / min)
      : (inRange - min) / width;
    const bin = Math.min(counts.length - 1, Math.floor(place));
    counts[bin] = (counts[bin] ?? 0) + count;
  }
  return { counts, middle: logarithmic ? Math.sqrt(min * max) : (min + max) / 2, logarithmic };
}
