import { expect, test } from 'vitest';
import { said } from './pipeline.test-support.js';

const waits = (on, rest = {}, facts = {}) => ({
  status: 'running',
  lines: 0,
  wait: { on, what: null, holder: null, seconds: 4, ...rest },
  ...facts,
});

test('the command that waits for something else is named, and not those that wait for it', () => {
  const lock = waits('lock', { what: 'guard', holder: 'flock (pid 7)', program: 'flock' });
  expect(said('seq 5', ['flock guard cat', lock], ['sort', waits('input', { program: 'sort' })])).toBe(
    '2: flock (command 2) is waiting for a lock on guard, held by flock (pid 7).',
  );
});

test('sort waits for the end of its input, and buffering gets its cure', () => {
  const tail = ['tail -f log', { status: 'running' }];
  expect(said(tail, ['sort', waits('input')])).toMatch(/^2: .*until the end of its input/);
  expect(said(tail, ['grep x', waits('input')], ['cat', waits('input')])).toMatch(/^2: .*--line-buffered/);
  expect(said(['python3 gen.py', waits('sleep')], ['cat', waits('input')])).toMatch(/^1: .*python3 -u/);
  expect(said(tail, ['grep x', waits('input', {}, { hasTerminal: true })])).toBeNull();
});
