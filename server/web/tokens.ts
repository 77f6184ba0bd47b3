// The secrets in the links.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { Role } from '../../shared/protocol.ts';
import { now } from '../system/clock.ts';

const TOKEN_BYTES = 18;
/** Long enough for a browser to start from cold. */
const TICKET_MILLISECONDS = 120_000;

function newToken(): string {
  // Letters and digits only, so that a double click, a chat or a terminal takes the link whole.
  return randomBytes(TOKEN_BYTES).toString('hex');
}

function isSame(offered: string, secret: string | null | undefined): boolean {
  const bytes = Buffer.from(offered);
  return (
    typeof secret === 'string' &&
    bytes.length === secret.length &&
    timingSafeEqual(bytes, Buffer.from(secret))
  );
}

export class Tokens {
  readonly control = newToken();
  guest: string | null;
  private ticket: { secret: string; expiresAt: number } | null = null;

  constructor(shares: boolean) {
    this.guest = shares ? newToken() : null;
  }

  roleOf(token: string): Role | null {
    const [isControl, isGuest] = [isSame(token, this.control), isSame(token, this.guest)];
    return isControl ? 'control' : isGuest ? 'guest' : null;
  }

  renewGuest(): void {
    this.guest &&= newToken();
  }

  /** Stands in for the control token in the browser's arguments, which other local users can read. */
  issueTicket(): string {
    this.ticket = { secret: newToken(), expiresAt: now() + TICKET_MILLISECONDS };
    return this.ticket.secret;
  }

  /** The token that a ticket stands for, once. Anything else comes back as it is. */
  redeem(offered: string): string {
    if (!isSame(offered, this.ticket?.secret) || now() > (this.ticket?.expiresAt ?? 0)) return offered;
    this.ticket = null;
    return this.control;
  }
}
