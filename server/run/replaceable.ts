// Whether a file may be replaced. A forgotten name, as in `--save data.jsonl`, must not cost the data.
import { closeSync, openSync, readdirSync, readlinkSync, readSync } from 'node:fs';
import { bytesOf } from '../system/bytes.ts';
import { attempt } from '../system/errors.ts';

/** A longer file is judged by so much of its start. */
const MAX_READ = 1 << 20;
/** Those of a stream's report, and those of a script's. */
const REPORT_KEYS = [
  ['version', 'ended', 'bytes', 'lines', 'waited', 'malformed'],
  ['version', 'ended', 'seconds', 'diagnosis'],
];
const REPORT_START = /^\{\n {2}"version": \d+,\n {2}"name": [^\n]*\n {2}"ended": /;

interface FileKind {
  noun: string;
  /** A file with such a name is meant to be replaced, whatever it holds. */
  names?: RegExp;
  recognizes(start: string, isWhole: boolean): boolean;
}

const PAGE: FileKind = {
  noun: 'page',
  names: /\.html$/i,
  recognizes: (start) =>
    start.startsWith('<!doctype html>') && /<title>([^<]* · )?pipespy<\/title>/.test(start),
};

const REPORT: FileKind = {
  noun: 'report',
  recognizes(start, isWhole) {
    // Several reports in one file are somebody's collection.
    if (!isWhole) return REPORT_START.test(start) && !start.includes('\n}');
    const value: unknown = attempt(() => JSON.parse(start));
    return value instanceof Object && REPORT_KEYS.some((keys) => keys.every((key) => key in value));
  },
};

export const KINDS = { 'the page': PAGE, 'the report': REPORT };

export function isOfKind(path: string, kind: FileKind): boolean {
  const start = Buffer.allocUnsafe(MAX_READ + 1);
  const descriptor = openSync(bytesOf(path), 'r');
  try {
    const length = readSync(descriptor, start);
    return kind.recognizes(start.toString('utf8', 0, Math.min(length, MAX_READ)), length <= MAX_READ);
  } finally {
    closeSync(descriptor);
  }
}

/** In `| sort > file`, the file stays empty until we have gone. Only Linux tells. */
export function isOutputOfCommand(realPath: string): boolean {
  const pids = attempt(() => readdirSync('/proc'))?.filter((name) => /^\d+$/.test(name)) ?? [];
  return pids.some((pid) => attempt(() => readlinkSync(`/proc/${pid}/fd/1`)) === realPath);
}
