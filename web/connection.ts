// The page's connection to pipespy. It comes back by itself unless the server has said not to.
import {
  type Access,
  CLOSE,
  type ClientMessage,
  PROTOCOL,
  type Role,
  type ServerMessage,
} from '../shared/protocol.ts';

export type ConnectionState =
  | { state: 'live'; role: Role }
  | { state: 'reconnecting' }
  | { state: 'ended' | 'detached' | 'refused'; reason: string };

export interface Listener {
  hello(): ClientMessage;
  onMessage(message: ServerMessage): void;
  onState(link: ConnectionState): void;
}

const RETRY_MILLISECONDS = { first: 250, longest: 3000 };
const ACCESS_MILLISECONDS = 5000;
/** A connection that is silent for longer is dead. */
const SILENCE_MILLISECONDS = 25_000;

const FINAL_STATES: Record<number, 'ended' | 'detached' | 'refused'> = {
  [CLOSE.ended]: 'ended',
  [CLOSE.detached]: 'detached',
  [CLOSE.revoked]: 'refused',
  [CLOSE.refused]: 'refused',
};

export function authorization(): Record<string, string> {
  return { authorization: `Bearer ${encodeURIComponent(location.hash.slice(1))}` };
}

export class Connection {
  private socket: WebSocket | null = null;
  private pause = RETRY_MILLISECONDS.first;
  private silence: number | undefined;

  constructor(private readonly listener: Listener) {}

  send(message: ClientMessage): void {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(message));
  }

  /** Asks for access first, since a browser does not tell a page why its socket was refused. */
  async connect(): Promise<void> {
    let access: Access;
    try {
      const headers = authorization();
      access = await (
        await fetch('access', { method: 'POST', headers, signal: AbortSignal.timeout(ACCESS_MILLISECONDS) })
      ).json();
    } catch {
      return this.retry();
    }
    if ('refusal' in access) return this.listener.onState({ state: 'refused', reason: access.refusal });
    // A ticket works once, and a reload needs the token that it stood for.
    history.replaceState(null, '', `#${access.token}`);
    this.open(access.token, access.role);
  }

  private open(token: string, role: Role): void {
    const address = new URL('socket', location.href);
    address.protocol = location.protocol === 'https:' ? 'wss:' : 'ws:';
    const socket = new WebSocket(address, [PROTOCOL, token]);
    this.socket = socket;
    this.expectNews();
    socket.onopen = () => {
      this.pause = RETRY_MILLISECONDS.first;
      this.send(this.listener.hello());
      this.listener.onState({ state: 'live', role });
    };
    socket.onmessage = ({ data }) => {
      this.expectNews();
      this.listener.onMessage(JSON.parse(data));
    };
    socket.onclose = ({ code, reason }) => {
      clearTimeout(this.silence);
      const state = FINAL_STATES[code];
      if (state) this.listener.onState({ state, reason });
      else this.retry();
    };
  }

  private expectNews(): void {
    clearTimeout(this.silence);
    this.silence = window.setTimeout(() => {
      if (this.socket) this.socket.onclose = null;
      this.socket?.close();
      this.retry();
    }, SILENCE_MILLISECONDS);
  }

  private retry(): void {
    this.listener.onState({ state: 'reconnecting' });
    setTimeout(() => this.connect(), this.pause);
    this.pause = Math.min(this.pause * 2, RETRY_MILLISECONDS.longest);
  }
}
