// A viewer on the socket, with no page.
import type { Socket } from 'node:net';
import WebSocket, { type ClientOptions } from 'ws';
import type { Size } from '../../shared/cells/layout.ts';
import type { Frame } from '../../shared/frame/frame.ts';
import type { View } from '../../shared/frame/view.ts';
import type { ClientMessage, ServerMessage } from '../../shared/protocol.ts';
import { present, until } from './program.ts';

export interface Viewer {
  socket: WebSocket;
  frame: Frame | null;
  frames: number;
  received: string;
  closed: Promise<{ code: number; reason: string }>;
  readonly rows: string[];
  send(message: ClientMessage): void;
  /** In one write: a client that is still writing when it is cut off never reads why. */
  sendAtOnce(messages: ClientMessage[]): void;
  press(...keys: string[]): void;
  sees(condition: (frame: Frame) => unknown): Promise<Frame>;
}

interface WatchOptions extends ClientOptions {
  size?: Size;
  view?: View | null;
  draws?: boolean;
}

export function connect(link: string, options: ClientOptions = {}): WebSocket {
  const { href, hash } = new URL(link);
  const address = new URL('socket', href.replace(/^http/, 'ws'));
  return new WebSocket(address, ['pipespy.v1', hash.slice(1)].filter(Boolean), options);
}

/** The HTTP status with which an upgrade is answered. */
export function upgradeStatus(link: string, options?: ClientOptions): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    const socket = connect(link, options).on('error', reject);
    socket.on('open', () => socket.terminate()).on('upgrade', () => resolve(101));
    socket.on('unexpected-response', (request, response) => {
      request.destroy();
      resolve(response.statusCode);
    });
  });
}

export async function watch(
  link: string,
  { size = { width: 120, height: 40 }, view = null, draws = true, ...options }: WatchOptions = {},
): Promise<Viewer> {
  const socket = connect(link, options);
  const viewer: Viewer = {
    socket,
    frame: null,
    frames: 0,
    received: '',
    closed: new Promise((resolve) =>
      socket.on('close', (code, reason) => resolve({ code, reason: String(reason) })),
    ),
    send: (message) => socket.send(JSON.stringify(message)),
    sendAtOnce(messages) {
      // ws has no public way to its connection.
      const connection = (socket as WebSocket & { _socket: Socket })._socket;
      connection.cork();
      for (const message of messages) viewer.send(message);
      connection.uncork();
    },
    press: (...keys) => viewer.send({ type: 'input', inputs: keys.map((key) => ({ type: 'key', key })) }),
    get rows() {
      return present(viewer.frame, 'a frame').records.rows.map(({ spans }) =>
        spans.map(([text]) => text).join(''),
      );
    },
    sees: (condition) =>
      until(
        () => (viewer.frame && condition(viewer.frame) ? viewer.frame : null),
        () => `${condition} in ${JSON.stringify(viewer.frame)}`,
      ),
  };
  socket.on('message', (data) => {
    viewer.received = (viewer.received + data).slice(-1e6);
    const message: ServerMessage = JSON.parse(String(data));
    if (message.type !== 'frame') return;
    viewer.frame = message.frame;
    viewer.frames++;
    if (draws) viewer.send({ type: 'drawn' });
  });
  await new Promise((resolve, reject) => socket.on('open', resolve).on('error', reject));
  viewer.send({ type: 'hello', size, view });
  return viewer;
}
