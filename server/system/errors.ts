import { getSystemErrorMap } from 'node:util';

/** Wrong usage, found before any input is read. */
export class UsageError extends Error {}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

const CLEARER: Record<string, string> = { EISDIR: 'is a directory' };

/** The cause in plain words, on one line, without Node's code and call names. */
export function causeOf(error: unknown): string {
  const { errno, message } = (error ?? {}) as NodeJS.ErrnoException;
  const [code, words] = (errno && getSystemErrorMap().get(errno)) || [];
  return CLEARER[code ?? ''] ?? words ?? String(message ?? error).split('\n')[0] ?? '';
}

/** For look-ups whose failure only means "not known". */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
