import { Socket, type SocketConstructorOpts } from 'node:net';
import { platform } from '../platform/platform.ts';

interface WithHandle {
  _handle: { setBlocking(blocking: boolean): void };
}

/** Reads a pipe or socket one piece at a time, and only once the piece is there. */
export class PolledReader {
  private readonly socket: Socket;
  private resolve: (length: number) => void = () => {};
  private reject: (error: Error) => void = () => {};

  constructor(fd: number, piece: Buffer) {
    const wasBlocking = !platform.isNonBlocking(fd);
    // Settling on the next turn of the loop keeps libuv from reading again before it has polled again.
    const callback = (length: number): boolean => {
      setImmediate(this.resolve, length);
      return false;
    };
    const options = { fd, readable: true, writable: false, onread: { buffer: piece, callback } };
    this.socket = new Socket(options as SocketConstructorOpts);
    // Node has just set O_NONBLOCK, which every process that shares the descriptor would see.
    if (wasBlocking) (this.socket as unknown as WithHandle)._handle.setBlocking(true);
    this.socket.on('end', () => this.resolve(0));
    this.socket.on('error', (error) => this.reject(error));
  }

  /** Resolves to the length read into the piece: 0 at the end of input. */
  read(): Promise<number> {
    return new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
      this.socket.resume();
    });
  }
}
