// Has the walker mark the records of JSON that may match a query. Reading each in JavaScript is five times as slow.
import type { Filter } from '../../../shared/filters/filter.ts';
import type { SimpleTest as Test } from '../../../shared/filters/pretest.ts';
import {
  Counting,
  DECODED,
  MAX_SPANS,
  MAY_MATCH,
  Order,
  ROOT,
  SimpleTest,
  TESTS,
} from '../../kernel/layout.ts';
import type { RecordReader } from '../reading/record-reader.ts';
import type { Tally } from '../reading/spans.ts';

const ORDERS: Record<Test['operator'], number> = {
  '==': Order.Same,
  '!=': Order.Less | Order.Greater,
  '<': Order.Less,
  '<=': Order.Less | Order.Same,
  '>': Order.Greater,
  '>=': Order.Greater | Order.Same,
  contains: 0,
};

/** As the kernel has them. */
function rankOf(value: Test['value']): number {
  return value === null
    ? 0
    : typeof value === 'boolean'
      ? 1 + Number(value)
      : typeof value === 'string'
        ? 4
        : 3;
}

/** To be called before the reader's first walk. The tally passes over the unmarked records while `mayPass` allows. */
export function setUpPretest(
  { walker, dialect }: RecordReader,
  { pretest }: Filter,
  mayPass: () => boolean,
): Tally | undefined {
  if (!pretest || !dialect.json || dialect.json.inner || dialect.encoding !== 'utf-8') return undefined;
  const memory = Buffer.from(walker.memory.buffer);
  walker.prepareFields(0);
  let whenMissing = 0;
  for (const [index, { path, operator, value }] of pretest.tests.entries()) {
    const test = TESTS + index * SimpleTest.Size;
    memory.writeInt32LE(ORDERS[operator], test + SimpleTest.Orders);
    memory.writeInt32LE(rankOf(value), test + SimpleTest.Rank);
    memory.writeDoubleLE(Number(value), test + SimpleTest.Number);
    memory.writeInt32LE(memory.write(String(value), test + SimpleTest.Text), test + SimpleTest.Length);
    if (ORDERS[operator] & (value === null ? Order.Same : Order.Less)) whenMissing |= 1 << index;
    let field = ROOT;
    for (const [depth, key] of path.entries()) {
      field = walker.childOf(field, DECODED, memory.write(key, DECODED));
      walker.markTested(field, depth === path.length - 1 ? 1 << index : 0);
    }
  }
  memory.set(pretest.mayMatch.map(Number), MAY_MATCH);
  walker.setMissingResults(whenMissing);
  walker.countWhileWalking(Counting.Pretest);
  return { most: () => (mayPass() ? MAX_SPANS : 0), headerLength: () => Number.POSITIVE_INFINITY, add() {} };
}
