// Weighs whether a row names the columns below it, or is one more row of data.
import { commonest, isTyped } from './cell-kinds.ts';
import type { Cell, Row } from './table-rows.ts';

/** Words that head columns far more often than they stand in them. They decide where all is text. */
const USUAL_NAMES = new Set(
  `id name names title label key value type kind code date time timestamp year month day city country state region
   address street zip email phone url user description comment note notes status category group class count total
   amount price number no source target origin destination text message word first last language gender age author
   path file version color colour item product question answer column field result level term location company`.split(
    /\s+/,
  ),
);
const YEAR = /^(?:1[89]|20)\d\d$/;

/** Letters and digits by their class alone, so that `n17` is like `n204`. */
function shapeOf(cell: Cell): string {
  cell.shape ??= cell.value
    .slice(0, 32)
    .replace(/[A-Z]+/g, 'A')
    .replace(/[a-z\x80-\uffff]+/g, 'a')
    .replace(/\d+/g, '0')
    .replace(/(Aa| a)( A?a)+/g, '$1');
  return cell.shape;
}

function isUsualName(name: string): boolean {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/)
    .filter(Boolean);
  return words.length <= 3 && !/\d/.test(name) && USUAL_NAMES.has(words.at(-1) ?? '');
}

/** From -1, for a cell that is like those below it, to 1 for one that must be their name. */
function voteOf(head: Cell, column: Cell[], isInSeries: boolean): number {
  const below = column.filter(({ kind }) => kind !== 'empty');
  if (head.kind === 'empty') return head.value === '' ? 0 : -0.5;
  if (head.kind === 'code') return -0.3;
  const { value: kind = 'empty', share } = commonest(below.map((cell) => cell.kind));
  const shape = commonest(below.map(shapeOf));
  if (isTyped(head.kind)) {
    const isPeriod = (cell: Cell): boolean => cell.kind === 'time' || YEAR.test(cell.value);
    if (isPeriod(head) && below.length > 0 && commonest(below.map(isPeriod)).value === false)
      return isInSeries || below.length > 2 ? 0.6 : 0;
    return isInSeries && shape.value !== shapeOf(head) ? 0.2 : -1;
  }
  if (isTyped(kind) && share > 0.7) return 1;
  if (below.some(({ value }) => value === head.value)) return -1;
  if (isUsualName(head.value)) return 0.8;
  if (head.kind === 'prose' && /^\d/.test(head.value)) return -0.8;
  if (below.length === 0) return head.kind === 'prose' ? 0 : 0.2;
  if (shape.value === shapeOf(head)) return /0/.test(shape.value) ? -0.8 : -0.1;
  const isSeenBelow = below.some((cell) => shapeOf(cell) === shapeOf(head));
  return isSeenBelow ? 0 : shape.share > 0.7 && below.length > 2 ? 0.5 : 0.15;
}

/** Above 0 the row is a header, and from 1 it plainly is. */
export function headerScore(row: Row, below: Row[]): number {
  const { cells, text } = row;
  const body = below.filter((other) => other.text.trim() !== text.trim());
  const named = cells.filter(({ value }) => value !== '');
  if (named.length < Math.min(2, cells.length) && cells[0]?.value !== '') return -1;
  // Years, dates and bins head their columns in order.
  const typed = cells
    .filter(({ kind }) => isTyped(kind))
    .map(({ value }) => (Number.isNaN(Number(value)) ? Date.parse(value) || 0 : Number(value)));
  const steps = typed.slice(1).map((value, index) => Math.sign(value - (typed[index] ?? 0)));
  const isInSeries = steps.length > 0 && steps.every((step) => step !== 0 && step === steps[0]);
  const votes = cells.map((head, column) =>
    voteOf(
      head,
      body.flatMap((other) => other.cells[column] ?? []),
      isInSeries,
    ),
  );
  const repeats = named.length - new Set(named.map(({ value }) => value)).size;
  return votes.reduce((sum, vote) => sum + vote, 0) - Math.min(repeats * 0.3, named.length * 0.15);
}
