// The same streams in every run, for screenshots.
const CITIES = ['Lisbon', 'Zürich', 'São Paulo', 'Nairobi', 'Oslo'];
const ACTIONS = ['view', 'search', 'click', 'checkout'];

function lines(count: number, lineOf: (id: number) => string): string {
  return Array.from({ length: count }, (_, index) => `${lineOf(index + 1)}\n`).join('');
}

export const EVENTS = lines(400, (id) => {
  const user = { id: (id * 7919) % 10 ** (1 + (id % 5)), city: CITIES[(id * id) % 5] };
  const line = JSON.stringify({
    id,
    action: ACTIONS[id % 4],
    user,
    status: id === 290 ? 'timeout' : 200 + (id % 3) * 102,
    paid: id % 4 === 3,
  });
  return id === 394 ? line.slice(0, 22) : line;
});

export const ORDERS = `id,city,item,price\n${lines(300, (id) =>
  [
    id,
    CITIES[id % 5],
    id % 7 ? `pipe ${'='.repeat(id % 9)}` : '"elbow, 90°"',
    ...(id === 295 ? [] : [((id * 37) % 900) / 4]),
  ].join(),
)}`;

export const LOG = lines(200, (id) => {
  const level = ['INFO', 'DEBUG', 'INFO', 'WARN', 'INFO', 'INFO', 'ERROR'][id % 7];
  return `2026-03-01 12:00:${10 + (id % 50)},123 ${level} worker_${id % 3} finished ${'a step and '.repeat(id % 4)}its batch`;
});

/** Payments, of which the one on line `nullAt` has no amount. */
export function payments(count: number, nullAt?: number): string {
  return lines(count, (id) =>
    JSON.stringify({ id, user: `user${id % 97}`, amount: id === nullAt ? null : (id * 37) % 9000 }),
  );
}

/** Consumers that handle one record before they read the next, and die of a null amount. */
export const IMPORTERS = {
  python3: `python3 -c 'import json, sys\nfor line in sys.stdin: json.loads(line)["amount"] + 1'`,
  jq: `jq -n 'inputs | .amount | floor | empty'`,
  node: `node -e 'readline.createInterface(process.stdin).on("line", (line) => JSON.parse(line).amount.toFixed())'`,
};

const REQUESTS = ['/api/orders', '/api/cart', '/api/users/me', '/health'];

/** A service's log, as pino writes it. Line 171 has no status. */
export const SERVICE_LOG = lines(200, (id) => {
  const status = id % 23 === 12 ? 503 : id % 9 === 0 ? 404 : 200;
  return JSON.stringify({
    level: { 200: 30, 404: 40, 503: 50 }[status],
    time: 1772368121372 + id * 137,
    pid: 4711,
    hostname: 'web-1',
    path: REQUESTS[(id * id + (id >> 2)) % 4],
    status: id === 171 ? null : status,
    ms: status === 503 ? 5000 + id : 4 + ((((id * 7919) % 97) ** 2) >> 5),
    ...(status === 503 && { err: 'Error: timeout\n    at fetch (client.js:8)\n    at handle (app.js:21)' }),
    msg: { 200: 'request done', 404: 'not found', 503: 'upstream timeout' }[status],
  });
});
