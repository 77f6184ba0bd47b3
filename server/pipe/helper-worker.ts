// Reads ahead while the pump is stuck in a write or a hold. It waits in the event loop and never in a
// read, so it cannot keep the process from exiting.
import { readSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import { errorCode } from '../errors.ts';
import { PolledReader } from './polled-reader.ts';
import { MAX_READ, Position, Ring, type RingHandle, Turn, Word } from './ring.ts';
import { SourceKind, settleRead } from './sources.ts';

const ring = new Ring(workerData as RingHandle);
const piece = Buffer.alloc(Math.min(MAX_READ / 2, ring.handle.readAhead));
let polled: { sourceIndex: number; reader: PolledReader } | undefined;

function mayRead(): boolean {
  const kind = ring.get(Word.SourceKind);
  if ((kind !== SourceKind.File && kind !== SourceKind.Stream) || ring.get(Word.SourceEnd) !== 0)
    return false;
  return ring.room(ring.get(Word.ReadAhead)) >= piece.length;
}

function readPiece(): number | Promise<number> {
  const fd = ring.get(Word.SourceFd);
  if (ring.get(Word.SourceKind) === SourceKind.File) return readSync(fd, piece, 0, piece.length, null);
  const sourceIndex = ring.get(Word.SourceIndex);
  if (polled?.sourceIndex !== sourceIndex) polled = { sourceIndex, reader: new PolledReader(fd, piece) };
  return polled.reader.read();
}

function deliver(length: number): void {
  let done = 0;
  do {
    const address = ring.addressOf(ring.at(Position.Read));
    const part = Math.min(length - done, ring.spaceFrom(address));
    if (part > 0) ring.bytes.fill(piece.subarray(done, done + part), address, address + part);
    settleRead(ring, part);
    done += part;
  } while (done < length);
}

async function readAhead(): Promise<void> {
  for (;;) {
    const bell = ring.get(Word.HelperBell);
    if (!mayRead() || !ring.takeTurn(Turn.Helper)) {
      Atomics.wait(ring.words, Word.HelperBell, bell);
      continue;
    }
    try {
      if (mayRead()) deliver(await readPiece());
    } catch (error) {
      if (errorCode(error) !== 'EINTR') settleRead(ring, error as NodeJS.ErrnoException);
    }
    // The first change stops the pump from blocking in a read with these bytes unsent; the second wakes it.
    Atomics.add(ring.words, Word.PumpBell, 1);
    ring.set(Word.ReadTurn, Turn.Free);
    ring.signal(Word.PumpBell);
  }
}

void readAhead();
