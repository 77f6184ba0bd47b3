// Claims the port before any input is read, with nothing heavier than a socket.
import { readFileSync } from 'node:fs';
import { createServer, type Server } from 'node:net';
import { LIMITS } from '../../shared/protocol.ts';
import type { WebSettings } from '../cli/settings.ts';
import { bytesOf } from '../system/bytes.ts';
import { causeOf, errorCode, UsageError } from '../system/errors.ts';

/** A browser opens up to six connections to load the page. */
const MAX_CONNECTIONS = LIMITS.viewers * 8;

export interface Certificate {
  cert: Buffer;
  key: Buffer;
}

function listenOn(host: string, port: number): Promise<Server> {
  return new Promise((resolve, reject) => {
    const server = createServer({ pauseOnConnect: true, noDelay: true });
    server.maxConnections = MAX_CONNECTIONS;
    server.once('error', reject).listen({ host, port }, () => resolve(server));
  });
}

export async function listen({ host, port, share }: WebSettings): Promise<Server> {
  const wanted = host ?? (share ? '::' : '127.0.0.1');
  try {
    return await listenOn(wanted, port).catch((error) => {
      const lacksIpv6 = host === null && share && errorCode(error) !== 'EADDRINUSE';
      return lacksIpv6 ? listenOn('0.0.0.0', port) : Promise.reject(error);
    });
  } catch (error) {
    if (errorCode(error) === 'EADDRINUSE') throw new UsageError(`port ${port} is already in use`);
    throw new UsageError(`cannot listen on ${wanted}${port ? ` port ${port}` : ''}: ${causeOf(error)}`);
  }
}

export async function loadCertificate(paths: NonNullable<WebSettings['tls']>): Promise<Certificate> {
  const read = (path: string): Buffer => {
    try {
      return readFileSync(bytesOf(path));
    } catch (error) {
      throw new UsageError(`${path}: ${causeOf(error)}`);
    }
  };
  const certificate = { cert: read(paths.cert), key: read(paths.key) };
  try {
    (await import('node:tls')).createSecureContext(certificate);
  } catch (error) {
    const { reason = causeOf(error) } = error as { reason?: string };
    throw new UsageError(`${paths.cert} and ${paths.key} are not a PEM certificate and its key: ${reason}`);
  }
  return certificate;
}
