// The producer of `npm start`: shop events as JSON lines, in waves, with a broken one now and then.
import { setTimeout as sleep } from 'node:timers/promises';

const ACTIONS = ['view', 'view', 'view', 'search', 'click', 'click', 'checkout'];
const CITIES = ['Lisbon', 'Zürich', 'São Paulo', '東京', 'Nairobi', 'Oslo'];
const PATHS = ['/', '/cart', '/search?q=copper+pipe', '/items/elbow-joint', '/account/orders/latest'];

function pick(list) {
  return list[Math.floor(Math.random() * list.length)];
}

function eventLine(id) {
  const event = {
    id,
    action: pick(ACTIONS),
    user: { id: Math.floor(Math.random() ** 3 * 90000), city: pick(CITIES) },
    status: id % 701 === 0 ? 'timeout' : pick([200, 200, 200, 301, 404]),
    ms: Math.round(Math.random() ** 4 * 9000) / 10,
    path: pick(PATHS),
    ...(id % 40 === 0 && { token: `demo-${id.toString(36)}` }),
  };
  const line = JSON.stringify(event);
  return `${id % 997 === 0 ? line.slice(0, 24) : line}\n`;
}

process.stdout.on('error', () => process.exit());
for (let tick = 0, id = 1; ; tick++) {
  const count = Math.round(18 + 8 * Math.sin(tick / 25) + 4 * Math.sin(tick / 7));
  process.stdout.write(Array.from({ length: count }, () => eventLine(id++)).join(''));
  await sleep(50);
}
