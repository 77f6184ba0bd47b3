// Where a command's errors were going before we took them: our own standard error, or a script's pipe.
import { closeSync, constants, fstatSync, openSync, readlinkSync, writeSync } from 'node:fs';
import { sleep } from '../system/clock.ts';
import { attempt, errorCode } from '../system/errors.ts';
import { isSame } from '../system/files.ts';
import { isTerminalPath } from '../system/neighbour.ts';
import { stderr } from '../system/stdio.ts';
import type { Outputs } from './output-route.ts';

const RETRY_MILLISECONDS = 5;

export interface ErrorSink {
  fd: number;
  passOn(bytes: Buffer): void;
  drained(): Promise<unknown>;
  close(): void;
}

const OURS: ErrorSink = {
  fd: 2,
  passOn: (bytes) => stderr.passOn(bytes),
  drained: () => stderr.drained(),
  close() {},
};

/** `fd` is non-blocking. With its reader gone, there is nobody left to tell. */
function sinkOn(fd: number): ErrorSink {
  let last: Promise<unknown> = Promise.resolve();
  const write = async (bytes: Buffer): Promise<void> => {
    for (let sent = 0; sent < bytes.length; ) {
      try {
        sent += writeSync(fd, bytes, sent);
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') return;
        await sleep(RETRY_MILLISECONDS);
      }
    }
  };
  return {
    fd,
    passOn(bytes) {
      last = last.then(() => write(bytes));
    },
    drained: () => last,
    close: () => void last.then(() => closeSync(fd)),
  };
}

/** Null for a file of the script's own, which a second writer would put out of step, and for /dev/null. */
export function errorSinkOf({ errors, errorsPath }: Outputs): ErrorSink | null {
  if (isSame(errors, fstatSync(2))) return OURS;
  if (!errorsPath || !(errors?.isFIFO() || isTerminalPath(attempt(() => readlinkSync(errorsPath)))))
    return null;
  const fd = attempt(() =>
    openSync(errorsPath, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY),
  );
  return fd === undefined ? null : sinkOn(fd);
}
