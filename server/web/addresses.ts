// Where the server listens, what its links say, and which names it answers to.
import { isIP } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import type { WebSettings } from '../cli/settings.ts';
import { attempt } from '../system/errors.ts';

export interface Origins {
  /** Each ends in a slash. */
  control: string;
  guests: string[];
}

function isWildcard(host: string): boolean {
  return host === '0.0.0.0' || host === '::';
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

function ownAddresses(): { address: string; internal: boolean }[] {
  return Object.values(attempt(networkInterfaces) ?? {}).flatMap((list) => list ?? []);
}

/** Link-local addresses are left out: they need a zone, which browsers do not take. */
function lanAddresses(boundTo: string): string[] {
  const usable = ownAddresses().filter(
    ({ address, internal }) => !internal && !/^(fe80:|169\.254\.)/i.test(address),
  );
  const addresses = usable.map(({ address }) => address).sort((one, other) => isIP(one) - isIP(other));
  return boundTo === '::' ? addresses : addresses.filter((address) => isIP(address) === 4);
}

export function originsOf(
  { tls, publicUrl, host, share }: WebSettings,
  boundTo: string,
  port: number,
): Origins {
  const at = (name: string): string =>
    `${tls ? 'https' : 'http'}://${isIP(name) === 6 ? `[${name}]` : name}:${port}/`;
  const local = at(isWildcard(boundTo) ? '127.0.0.1' : (host ?? boundTo));
  const lan = isWildcard(boundTo) ? lanAddresses(boundTo).map(at) : [];
  const guests = publicUrl ? [publicUrl.href] : lan.length > 0 ? lan : [local];
  return { control: publicUrl?.href ?? local, guests: share ? guests : [] };
}

/** Refusing other names stops DNS rebinding. Any port will do, since a tunnel may change it. */
export function isKnownHost(header: string | undefined, { host, publicUrl, share }: WebSettings): boolean {
  const name = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/i
    .exec(header ?? '')
    ?.slice(1)
    .join('')
    .toLowerCase();
  if (!name) return false;
  if (
    isLoopback(name) ||
    name === host?.toLowerCase() ||
    name === publicUrl?.hostname.replace(/^\[|\]$/g, '')
  )
    return true;
  if (!share && !isWildcard(host ?? '')) return false;
  const machine = hostname().toLowerCase();
  return (
    name === machine || name === `${machine}.local` || ownAddresses().some(({ address }) => address === name)
  );
}

/** Browsers always send an Origin with a socket or a POST; other clients have only their token to show. */
export function isOwnOrigin(
  origin: string | undefined,
  host: string | undefined,
  { publicUrl, tls }: WebSettings,
): boolean {
  if (origin === undefined) return true;
  return (
    origin === publicUrl?.origin ||
    origin.toLowerCase() === `${tls ? 'https' : 'http'}://${host?.toLowerCase()}`
  );
}
