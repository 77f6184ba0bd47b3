// The pump against system calls that misbehave.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCounts } from './counts.ts';
import { Pump } from './pump.ts';
import { Ring } from './ring.ts';

const PLAN = { files: ['-'], output: -1, format: { nul: false }, rateLimit: null, watched: true };
const failure = (code, errno) => Object.assign(new Error(code), { code, errno });

/** Each call takes its fate from `fates`: an error's code, or the most bytes that it moves. */
async function pumpThrough(input, fates, { readAhead = 4096, atEnd = () => 0 } = {}) {
  const ring = Ring.create(readAhead);
  const run = { output: [], events: [], pauses: [], ring };
  let taken = 0;
  const limit = (length) => {
    const fate = fates.next().value;
    if (typeof fate === 'string') throw failure(fate);
    return Math.min(length, fate);
  };
  const io = {
    read(_fd, bytes, start, length) {
      if (taken === input.length) return atEnd();
      const count = input.copy(bytes, start, taken, taken + limit(length));
      taken += count;
      return count;
    },
    write(_fd, bytes, start, length) {
      run.output.push(Buffer.from(bytes.subarray(start, start + limit(length))));
      return run.output.at(-1).length;
    },
    wait: (_words, _index, _value, milliseconds) => run.pauses.push(milliseconds),
  };
  const valve = { allow: () => ring.buffered, handsOver: () => false, sent() {} };
  const outcome = await new Pump(ring, PLAN, io, (event) => run.events.push(event)).run(valve);
  return { ...run, outcome, output: Buffer.concat(run.output) };
}

function* always(fate, first = []) {
  yield* first;
  for (;;) yield fate;
}

test('short reads and writes, EAGAIN and EINTR lose nothing', async () => {
  const fates = fc.infiniteStream(
    fc.oneof(fc.integer({ min: 1, max: 900 }), fc.constantFrom('EAGAIN', 'EINTR')),
  );
  const data = fc.uint8Array({ maxLength: 3000, size: 'max' }).map(Buffer.from);
  await fc.assert(
    fc.asyncProperty(data, fates, fc.integer({ min: 1, max: 5000 }), async (input, fate, readAhead) => {
      const { output, outcome, ring } = await pumpThrough(input, fate, { readAhead });
      expect(output.equals(input)).toBe(true);
      expect(outcome).toEqual({ ended: 'eof' });
      expect(readCounts(ring).bytes).toBe(input.length);
    }),
  );
});

test('bytes stay in order as the ring comes round', async () => {
  const input = Buffer.alloc(30e6, 'a pattern of prime length 29\n');
  const { output, ring } = await pumpThrough(input, always(99_991), { readAhead: 200_000 });
  expect(output.equals(input)).toBe(true);
  expect(readCounts(ring).lines).toBe(Math.ceil(30e6 / 29));
});

test('a descriptor that is not ready is asked less and less often', async () => {
  const { pauses } = await pumpThrough(Buffer.from('x'), always(1, Array(100).fill('EAGAIN')));
  expect(pauses.length).toBe(100);
  expect(pauses.reduce((sum, pause) => sum + pause)).toBeGreaterThan(1000);
});

test('what was read before a read error is still written', async () => {
  const atEnd = () => {
    throw failure('EIO', -5);
  };
  const { output, events } = await pumpThrough(Buffer.from('kept\n'), always(2), { atEnd });
  expect(String(output)).toBe('kept\n');
  expect(events).toEqual([{ type: 'input-failed', cause: 'standard input: i/o error' }]);
});
