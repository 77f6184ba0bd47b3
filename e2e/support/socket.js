// A viewer on the socket, with no page.
import WebSocket from 'ws';
import { until } from './program.js';

export function connect(link, options = {}) {
  const { href, hash } = new URL(link);
  const address = new URL('socket', href.replace(/^http/, 'ws'));
  return new WebSocket(address, ['pipespy.v1', hash.slice(1)].filter(Boolean), options);
}

/** The HTTP status with which an upgrade is answered. */
export function upgradeStatus(link, options) {
  return new Promise((resolve, reject) => {
    const socket = connect(link, options).on('error', reject);
    socket.on('open', () => socket.terminate()).on('upgrade', () => resolve(101));
    socket.on('unexpected-response', (request, response) => resolve(response.statusCode, request.destroy()));
  });
}

export async function watch(
  link,
  { size = { width: 120, height: 40 }, view = null, draws = true, ...options } = {},
) {
  const socket = connect(link, options);
  const viewer = {
    socket,
    frame: null,
    frames: 0,
    received: '',
    closed: new Promise((resolve) =>
      socket.on('close', (code, reason) => resolve({ code, reason: String(reason) })),
    ),
    send: (message) => socket.send(JSON.stringify(message)),
    /** In one write: a client that is still writing when it is cut off never reads why. */
    sendAtOnce(messages) {
      socket._socket.cork();
      for (const message of messages) viewer.send(message);
      socket._socket.uncork();
    },
    press: (...keys) => viewer.send({ type: 'input', inputs: keys.map((key) => ({ type: 'key', key })) }),
    get rows() {
      return viewer.frame.records.rows.map(({ spans }) => spans.map(([text]) => text).join(''));
    },
    sees: (condition) =>
      until(
        () => viewer.frame && condition(viewer.frame) && viewer.frame,
        () => `${condition} in ${JSON.stringify(viewer.frame)}`,
      ),
  };
  socket.on('message', (data) => {
    viewer.received = (viewer.received + data).slice(-1e6);
    const message = JSON.parse(data);
    if (message.type !== 'frame') return;
    viewer.frame = message.frame;
    viewer.frames++;
    if (draws) viewer.send({ type: 'drawn' });
  });
  await new Promise((resolve, reject) => socket.on('open', resolve).on('error', reject));
  viewer.send({ type: 'hello', size, view });
  return viewer;
}
