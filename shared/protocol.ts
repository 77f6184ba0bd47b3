// What the page and the server say to each other.
import type { Size } from './cells/layout.ts';
import type { Frame } from './frame/frame.ts';
import type { Input, View } from './frame/view.ts';

/** The socket's subprotocol. The token travels as a second one, which keeps it out of every URL. */
export const PROTOCOL = 'pipespy.v1';

export const LIMITS = {
  messageBytes: 4096,
  messagesPerSecond: 200,
  inputsPerMessage: 50,
  width: 500,
  height: 200,
  viewers: 64,
  tabs: 8,
};

/** The server says something at least this often. */
export const ALIVE_MILLISECONDS = 1000;

export type Role = 'control' | 'guest';

export type ClientMessage =
  /** Comes first. After a lost connection it carries the view to go on with. */
  | { type: 'hello'; size: Size; view: View | null }
  | { type: 'resize'; size: Size }
  | { type: 'input'; inputs: Input[] }
  /** The last frame is on screen, and the next may come. */
  | { type: 'drawn' };

export type ServerMessage =
  | { type: 'frame'; frame: Frame }
  | { type: 'copy'; text: string }
  /** A page cannot see pings, and needs a sign of life when there is no new frame. */
  | { type: 'alive' };

/** The answer to `POST access`. A one-time ticket is swapped for the token that it stands for. */
export type Access = { role: Role; token: string } | { refusal: string };

/** Close codes after which the page does not reconnect. The reason says the rest. */
export const CLOSE = { ended: 4000, detached: 4001, revoked: 4002, refused: 4003 };
