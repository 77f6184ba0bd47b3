// The pump against system calls that misbehave.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Libc, loadLibc, WOULD_BLOCK } from '../system/libc.ts';
import { readCounts } from './counts.ts';
import { DEEP } from './pipe-depth.ts';
import { Pump } from './pump.ts';
import { Ring } from './ring.ts';
import { Scheduler } from './scheduler.ts';

vi.mock('node:fs', async (original) => {
  const real = await original();
  return { ...real, read: vi.fn(real.read), write: vi.fn(real.write) };
});
afterEach(() => vi.restoreAllMocks() && vi.resetAllMocks());

const failure = (code, errno) => Object.assign(new Error(code), { code, errno });

async function pump(input, output, readAhead, more = {}) {
  const ring = Ring.create(readAhead);
  const plan = { files: ['-'], input, output, endsLinesInNul: false, rateLimit: null, isWatched: true };
  const events = [];
  const outcome = await new Promise((resolve) => {
    new Pump(ring, { ...plan, ...more }, new Scheduler(), null, (event) =>
      event.type === 'done' ? resolve(event.outcome) : events.push(event),
    );
  });
  return { ring, events, outcome };
}

/** Each call in the pool takes its fate from `fates`: an error's code, or the most bytes that it moves. */
async function throughPool(input, fates, { readAhead = 4096, atEnd = null } = {}) {
  const output = [];
  let taken = 0;
  const fake = (move) => (_fd, bytes, done) => {
    const fate = fates.next().value;
    if (typeof fate === 'string') done(failure(fate));
    else if (atEnd && move === read && taken === input.length) done(atEnd);
    else done(null, move(bytes.subarray(0, fate)));
  };
  const read = (bytes) => {
    const count = input.copy(bytes, 0, taken);
    taken += count;
    return count;
  };
  fs.read.mockImplementation(fake(read));
  fs.write.mockImplementation(fake((bytes) => output[output.push(Buffer.from(bytes)) - 1].length));
  vi.spyOn(Libc.prototype, 'select').mockReturnValue(false);
  // A device, so that no call is made directly.
  const device = fs.openSync('/dev/zero', 'r+');
  const run = await pump(device, device, readAhead);
  fs.closeSync(device);
  return { ...run, output: Buffer.concat(output) };
}

function* always(fate) {
  for (;;) yield fate;
}

test('short reads and writes, EAGAIN and EINTR lose nothing', async () => {
  const fates = fc.infiniteStream(
    fc.oneof(fc.integer({ min: 1, max: 900 }), fc.constantFrom('EAGAIN', 'EINTR')),
  );
  const data = fc.uint8Array({ maxLength: 3000, size: 'max' }).map(Buffer.from);
  await fc.assert(
    fc.asyncProperty(data, fates, fc.integer({ min: 1, max: 5000 }), async (input, fate, readAhead) => {
      const { output, outcome, ring } = await throughPool(input, fate, { readAhead });
      expect(output.equals(input)).toBe(true);
      expect(outcome).toEqual({ ended: 'eof' });
      expect(readCounts(ring).bytes).toBe(input.length);
    }),
  );
});

test('bytes stay in order as the ring comes round', async () => {
  const input = Buffer.alloc(30e6, 'a pattern of prime length 29\n');
  const { output, ring } = await throughPool(input, always(99_991), { readAhead: 200_000 });
  expect(output.equals(input)).toBe(true);
  expect(readCounts(ring).lines).toBe(Math.ceil(30e6 / 29));
});

test('what was read before a read error is still written', async () => {
  const { output, events } = await throughPool(Buffer.from('kept\n'), always(2), {
    atEnd: failure('EIO', -5),
  });
  expect(String(output)).toBe('kept\n');
  expect(events).toEqual([{ type: 'input-failed', cause: 'standard input: i/o error' }]);
});

test.runIf(process.platform === 'linux')(
  'a splice or tee that is short, not ready or refused loses nothing',
  async () => {
    const folder = fs.mkdtempSync(join(tmpdir(), 'pump-'));
    const input = Buffer.alloc(3e6, 'a pattern of prime length 29\n');
    fs.writeFileSync(join(folder, 'in'), input);
    execFileSync('mkfifo', ['a', 'b'], { cwd: folder });
    const real = { splice: Libc.prototype.splice, tee: Libc.prototype.tee };
    const fates = fc.infiniteStream(fc.oneof(fc.integer({ min: 1, max: 200_000 }), fc.constant(WOULD_BLOCK)));
    const refusal = fc.tuple(fc.constantFrom('splice', 'tee', null), fc.nat(40));
    let tees = 0;
    const property = fc.asyncProperty(fc.noBias(fates), refusal, async (fate, [refused, after]) => {
      let calls = 0;
      for (const name of ['splice', 'tee']) {
        vi.spyOn(Libc.prototype, name).mockImplementation(function (from, to, length) {
          if (name === refused && calls++ >= after) throw failure('ENOSYS', -38);
          tees += Number(name === 'tee');
          const most = fate.next().value;
          return most === WOULD_BLOCK ? most : real[name].call(this, from, to, Math.min(length, most));
        });
      }
      const ends = spawn('sh', ['-c', 'cat in > a & cmp b in'], { cwd: folder, stdio: 'ignore' });
      const compared = once(ends, 'exit');
      const [from, to] = [fs.openSync(join(folder, 'a'), 'r'), fs.openSync(join(folder, 'b'), 'w')];
      const { outcome, ring } = await pump(from, to, 8 * 2 ** 20);
      for (const fd of [from, to]) fs.closeSync(fd);
      expect([outcome, await compared, readCounts(ring).lines]).toEqual([
        { ended: 'eof' },
        [0, null],
        Math.ceil(3e6 / 29),
      ]);
    });
    await fc.assert(property, { numRuns: 30 });
    expect(tees).toBeGreaterThan(0);
    fs.rmSync(folder, { recursive: true });
  },
);

test.runIf(process.platform === 'linux')('a pump that could go on never asks for a pause', async () => {
  const folder = fs.mkdtempSync(join(tmpdir(), 'pump-'));
  const libc = loadLibc();
  const deepPipe = () => {
    const ends = libc.pipe();
    expect(libc.resizePipe(ends[0], DEEP)).toBe(true);
    return ends;
  };
  const outputs = {
    file: () => [fs.openSync(join(folder, 'out'), 'w')],
    null: () => [fs.openSync('/dev/null', 'w')],
    pipe: () => deepPipe().reverse(),
  };
  const { step } = Pump.prototype;
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.keys(outputs)),
    fc.integer({ min: 100_000, max: 500_000 }),
    fc.constantFrom(4096, 65536, 8 * 2 ** 20),
    async (kind, size, readAhead) => {
      // All the input is there from the start, and the output has room for it.
      const [[from, producer], to] = [deepPipe(), outputs[kind]()];
      fs.writeSync(producer, Buffer.alloc(size, 'line\n'));
      fs.closeSync(producer);
      const pausedAt = [];
      vi.spyOn(Pump.prototype, 'step').mockImplementation(function (waiting) {
        const hasMoved = step.call(this, waiting);
        if (hasMoved && waiting.filled < 1 && this.ring.written < size) pausedAt.push(this.ring.written);
        return hasMoved;
      });
      const { ring } = await pump(from, to[0], readAhead, { needsLibc: true });
      for (const fd of [from, ...to]) fs.closeSync(fd);
      expect([ring.written, pausedAt]).toEqual([size, []]);
    },
  );
  await fc.assert(property, { numRuns: 40 });
  fs.rmSync(folder, { recursive: true });
});
