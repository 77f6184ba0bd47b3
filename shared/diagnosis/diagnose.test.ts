import { expect, test } from 'vitest';
import { withRecords } from './diagnose.ts';

test('a record that has yet to be masked is not said to be gone', () => {
  const diagnosis = { lines: [7] };
  expect(withRecords(diagnosis, { history: [] }).records).toEqual([{ line: 7, text: null, note: null }]);
  expect(withRecords(diagnosis, { history: [], isMasking: true }).records).toEqual([]);
});
