import { expect, test } from 'vitest';
import { said } from './pipeline.test-support.js';

const json = (malformed) => ({
  output: { dialect: { format: 'json', json: {} }, checks: { malformed, share: 1 } },
});

test('the command that breaks records is named, unless it cuts as it was asked to or a later one mends them', () => {
  expect(said(['cat f', json(0)], ['sed s/x//', json(2)])).toBe(
    '2: The output of sed (command 2) has 2 malformed records.',
  );
  expect(said(['cat f', json(0)], ['head -5', json(1)])).toBeNull();
  expect(said(['cat log', json(2)], ['grep ^{', json(0)])).toBeNull();
});

test('the command that starts to put out only null is named', () => {
  const nulls = { output: { onlyNull: 'all' } };
  expect(said('cat f', ['jq .typo', nulls], ['sort', nulls])).toBe('2: jq (command 2) puts out only null.');
});
