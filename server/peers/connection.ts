// Messages over a socket, as lines of JSON.
import type { Socket } from 'node:net';
import type { PeerMessage } from './protocol.ts';

/** A whole history fits, however many of its characters need escapes. Past this, the connection is dropped. */
const MAX_BYTES = 128 * 1048576;

/** Node destroys a socket when a write fails, and with it what a tap that has just exited said last. */
function readOnAfterWriteErrors(socket: Socket): void {
  const write = socket._write.bind(socket);
  socket._write = (chunk, encoding, done) => write(chunk, encoding, () => done());
  socket._writev = undefined;
}

export class Connection {
  readonly closed: Promise<void>;

  constructor(
    private readonly socket: Socket,
    onMessage: (message: PeerMessage) => void,
  ) {
    this.closed = new Promise((resolve) => socket.on('close', () => resolve()).on('error', () => {}));
    readOnAfterWriteErrors(socket);
    let unfinished = '';
    socket.setEncoding('utf8').on('data', (data: string) => {
      const lines = data.split('\n');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? '';
      try {
        if (unfinished.length > MAX_BYTES) socket.destroy();
        for (const line of lines) onMessage(JSON.parse(line));
      } catch {
        socket.destroy();
      }
    });
  }

  /** News that comes again and again is skipped while this is set, so a stopped tap gets no backlog. */
  get isBusy(): boolean {
    return this.socket.writableLength > 0;
  }

  send(message: PeerMessage): void {
    if (this.socket.writableLength > MAX_BYTES) this.socket.destroy();
    else if (this.socket.writable) this.socket.write(`${JSON.stringify(message)}\n`);
  }

  flushed(): Promise<unknown> {
    return Promise.race([new Promise((resolve) => this.socket.write('', resolve)), this.closed]);
  }
}
