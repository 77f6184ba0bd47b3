// The Fastify application: the page, which holds no data, and the routes that need a token.

import type { Server } from 'node:http';
import fastifyStatic from '@fastify/static';
import fastifyWebsocket from '@fastify/websocket';
import Fastify, { type FastifyReply, type FastifyRequest, type FastifyServerOptions } from 'fastify';
import type { WebSocket } from 'ws';
import { type Access, LIMITS, PROTOCOL, type Role } from '../../shared/protocol.ts';
import type { WebSettings } from '../cli/settings.ts';
import { assetPath } from '../system/assets.ts';
import { collectSooner } from '../system/v8-flags.ts';
import { isKnownHost, isOwnOrigin } from './addresses.ts';
import type { Certificate } from './listener.ts';
import type { Tokens } from './tokens.ts';

export { SocketViewer } from './socket-viewer.ts';

const REQUEST_MILLISECONDS = 10_000;
/** A page takes work to make and megabytes to send, so each role gets one at a time, and guests then wait. */
const DOWNLOAD_REST_MILLISECONDS = { control: 0, guest: 2000 };

// xterm.js styles its rows inline, and its image addon decodes with WebAssembly.
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self'",
  "img-src 'self' data: blob:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];

const HEADERS = {
  'content-security-policy': POLICY.join('; '),
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

export interface Door {
  settings: WebSettings;
  certificate: Certificate | null;
  tokens: Tokens;
  hasSlotFor(role: Role): boolean;
  admit(socket: WebSocket, role: Role): void;
  savedPage(role: Role): Promise<string>;
}

function noSchemas(): never {
  throw new Error('routes have no schemas');
}

function refuse(reply: FastifyReply, status: number, refusal: string): FastifyReply {
  return reply.code(status).send({ refusal } satisfies Access);
}

function bearerToken(request: FastifyRequest): string {
  return request.headers.authorization?.replace(/^Bearer ?/, '') ?? '';
}

function socketToken(request: FastifyRequest): string {
  return request.headers['sec-websocket-protocol']?.split(',')[1]?.trim() ?? '';
}

/** The server is not listening: connections are handed to it. */
export async function createApp(door: Door): Promise<Server> {
  const { settings, tokens } = door;
  const prefix = settings.publicUrl?.pathname ?? '/';
  const options: FastifyServerOptions = {
    // No route has a schema, and loading the compilers would take longer than all the rest.
    schemaController: { compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas } },
    bodyLimit: LIMITS.messageBytes,
    requestTimeout: REQUEST_MILLISECONDS,
    connectionTimeout: REQUEST_MILLISECONDS,
    // A proxy may or may not strip its sub-path.
    rewriteUrl: ({ url = '/' }) => (url.startsWith(prefix) ? url.slice(prefix.length - 1) : url),
  };
  const app = Fastify({ ...options, ...(door.certificate && { https: door.certificate }) });

  /** Sends the refusal itself, and then returns null. */
  function roleFor(token: string, reply: FastifyReply, needsSlot: boolean = true): Role | null {
    const role = tokens.roleOf(token);
    if (!role)
      refuse(
        reply,
        401,
        token
          ? 'This link is not valid. It may have been revoked, used up, or be from another run.'
          : 'This link has no token. Use the whole link that pipespy printed, with the part after the #.',
      );
    else if (needsSlot && !door.hasSlotFor(role))
      refuse(reply, 503, `There is no room: ${LIMITS.viewers} viewers is the limit.`);
    return reply.sent ? null : role;
  }

  await app.register(fastifyWebsocket, {
    options: { maxPayload: LIMITS.messageBytes, handleProtocols: () => PROTOCOL },
    errorHandler: () => {},
  });
  app.addHook('onRequest', async ({ headers }, reply) => {
    reply.headers(HEADERS);
    if (!isKnownHost(headers.host, settings))
      return refuse(reply, 403, 'Unknown Host. Behind a proxy, give pipespy its address with --public-url.');
    if (!isOwnOrigin(headers.origin, headers.host, settings))
      return refuse(
        reply,
        403,
        'Foreign Origin. Behind a proxy, give pipespy its address with --public-url.',
      );
    return undefined;
  });
  await app.register(fastifyStatic, { root: assetPath('web'), cacheControl: false });

  app.post('/access', (request, reply) => {
    const token = tokens.redeem(bearerToken(request));
    const role = roleFor(token, reply);
    if (role) reply.send({ role, token } satisfies Access);
  });
  const downloading = new Set<Role>();
  app.get('/run.html', async (request, reply) => {
    const role = roleFor(bearerToken(request), reply, false);
    if (!role) return reply;
    if (downloading.has(role))
      return refuse(reply, 429, 'Another download is under way. Try again in a moment.');
    downloading.add(role);
    const isClosed = new Promise((resolve) => reply.raw.once('close', resolve));
    const page = door.savedPage(role);
    void Promise.allSettled([isClosed, page]).then(() =>
      setTimeout(() => downloading.delete(role), DOWNLOAD_REST_MILLISECONDS[role]),
    );
    return reply
      .type('text/html; charset=utf-8')
      .header('content-disposition', 'attachment')
      .send(await page);
  });
  app.get(
    '/socket',
    {
      websocket: true,
      preValidation(request, reply, next) {
        if (roleFor(socketToken(request), reply)) next();
      },
    },
    (socket, request) => {
      const role = tokens.roleOf(socketToken(request));
      if (role && door.hasSlotFor(role)) door.admit(socket, role);
      else socket.terminate();
    },
  );
  await app.ready();
  collectSooner();
  // Node only starts to enforce its request time-outs on this event.
  app.server.emit('listening');
  return app.server;
}
