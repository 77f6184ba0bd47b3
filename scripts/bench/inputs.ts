// The benchmark's files, made once and kept in build/.
import { execSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../e2e/support/program.ts';

const FOLDER = join(ROOT, 'build/bench');
const ACTIONS = ['view', 'click', 'purchase', 'login'];
const LEVELS = ['INFO', 'DEBUG', 'WARN', 'ERROR'];
const SUBJECTS = ['Request', 'Connection', 'Transaction', 'Upload', 'Subscription', 'Migration'];
const VERBS = ['completed', 'started', 'accepted', 'retried', 'cancelled', 'rejected'];

/** On a few lines of the log. */
export const RARE_WORD = 'deadlock';

function event(id: number) {
  const user = { id: (id * 7) % 9973, name: `user${id % 997}` };
  return {
    id,
    ts: `2026-03-01T12:00:${10 + (id % 50)}Z`,
    user,
    action: ACTIONS[id % 4],
    status: 200 + (id % 3) * 100,
    ms: (id % 777) / 10,
  };
}

function row(id: number): string {
  const { ts, user, action, status, ms } = event(id);
  return [id, ts, id % 10 ? user.name : `"${user.name}, jr"`, action, status, ms].join();
}

/** The same numbers below a bound in every run. Small ones come most often, as a few users and words do. */
function seeded(): (bound: number) => number {
  let state = 1;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return Math.floor((state / 2147483647) ** 2 * bound);
  };
}

/** Events whose user is a plain name, in no order, so that `sort` has work to do. */
function visits(): (id: number) => string {
  const below = seeded();
  return (id) =>
    JSON.stringify({ ...event(id), user: `user${below(5000)}`, path: `/items/${below(100_000)}` });
}

function logLines(): (id: number) => string {
  const below = seeded();
  const pick = (words: string[]) => words[below(words.length)];
  return (id) => {
    const message = id % 50_000 ? `${pick(SUBJECTS)} ${pick(VERBS)}` : RARE_WORD;
    return `${event(id).ts} ${pick(LEVELS)} worker-${below(16)} ${message} path=/api/items/${below(2000)} elapsed=${below(900)}ms`;
  };
}

function made(name: string, make: (path: string) => void): string {
  const path = join(FOLDER, name);
  if (existsSync(path)) return path;
  mkdirSync(FOLDER, { recursive: true });
  make(`${path}.part`);
  renameSync(`${path}.part`, path);
  return path;
}

function lines(name: string, size: number, lineOf: (id: number) => string, header = ''): string {
  return made(name, (path) => {
    const fd = openSync(path, 'w');
    for (let id = 0, written = writeSync(fd, header); written < size; ) {
      written += writeSync(fd, Array.from({ length: 5000 }, () => `${lineOf(++id)}\n`).join(''));
    }
    closeSync(fd);
  });
}

const json = (id: number) => JSON.stringify(event(id));

export const INPUTS = {
  json: () => lines('1g.jsonl', 2 ** 30, json),
  smallJson: () => lines('100m.jsonl', 100 * 2 ** 20, json),
  checkedJson: () => lines('500m.jsonl', 500 * 2 ** 20, json),
  csv: () => lines('500m.csv', 500 * 2 ** 20, row, 'id,ts,name,action,status,ms\n'),
  zippedJson: () =>
    made('120m.jsonl.gz', (path) => {
      const plain = lines('120m.jsonl', 120 * 2 ** 20, visits());
      execSync(`gzip -n < "${plain}" > "${path}"`);
      rmSync(plain);
    }),
  log: () => lines('54m.log', 54 * 2 ** 20, logLines()),
  bigLog: () => lines('360m.log', 360 * 2 ** 20, logLines()),
  seq: () => made('seq.txt', (path) => execSync(`seq 100000000 > "${path}"`)),
};
