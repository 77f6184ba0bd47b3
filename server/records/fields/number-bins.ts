// A field's range and percentiles, from the bins that the kernel counts its numbers in.
import type { Field } from '../../../shared/formats/fields.ts';
import {
  Field as At,
  BINS_PER_PAGE,
  Bin,
  NOWHERE,
  PAGE_KEYS,
  PAGE_SLOTS,
  PAGES,
} from '../../kernel/layout.ts';

interface Numbers {
  count: number;
  min: number;
  max: number;
}

/** The value of that rank, from 1. Within a bin, values are taken to be evenly spread. */
function valueAt(bins: Numbers[], rank: number): number {
  let left = rank;
  for (const { count, min, max } of bins) {
    if (left <= count) {
      const value = min + (max - min) * ((left - 1) / (count - 1) || 0);
      const rounded =
        Number.isInteger(min) && Number.isInteger(max) ? Math.round(value) : Number(value.toPrecision(6));
      return left === 1 ? min : left === count ? max : rounded >= min && rounded <= max ? rounded : value;
    }
    left -= count;
  }
  return Number.NaN;
}

export class NumberBins {
  private readonly numbers: Float64Array;
  /** By their field's address. */
  private readonly pages = new Map<number, number[]>();

  constructor(memory: ArrayBufferLike) {
    this.numbers = new Float64Array(memory);
    const slots = new Uint32Array(memory, PAGE_KEYS, PAGE_SLOTS * 2);
    for (let slot = 0; slot < slots.length; slot += 2) {
      if (slots[slot] === 0) continue;
      const field = NOWHERE + ((slots[slot] as number) >>> 12) * At.Size;
      const pages = this.pages.get(field) ?? [];
      pages.push(PAGES + ((slots[slot + 1] as number) - 1) * BINS_PER_PAGE * Bin.Size);
      this.pages.set(field, pages);
    }
  }

  numbersOf(fields: number[]): Pick<Field, 'range' | 'percentiles'> {
    const bins: Numbers[] = [];
    for (const field of fields) this.collect(field + At.Unbinned, 1, bins);
    const isBinned = bins.length === 0;
    for (const page of fields.flatMap((field) => this.pages.get(field) ?? []))
      this.collect(page, BINS_PER_PAGE, bins);
    if (bins.length === 0) return { range: null, percentiles: null };
    bins.sort((one, other) => one.min - other.min);
    const total = bins.reduce((sum, { count }) => sum + count, 0);
    const at = (percent: number): number => valueAt(bins, Math.ceil((total * percent) / 100));
    return {
      range: [
        bins[0]?.min ?? 0,
        bins.reduce((most, { max }) => Math.max(most, max), Number.NEGATIVE_INFINITY),
      ],
      percentiles: isBinned ? [at(50), at(95), at(99)] : null,
    };
  }

  private collect(first: number, count: number, bins: Numbers[]): void {
    const read = (address: number): number => this.numbers[address >> 3] as number;
    for (let bin = first; bin < first + count * Bin.Size; bin += Bin.Size)
      if (read(bin + Bin.Count) > 0)
        bins.push({ count: read(bin + Bin.Count), min: read(bin + Bin.Min), max: read(bin + Bin.Max) });
  }
}
