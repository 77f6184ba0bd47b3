// The run as a saved page. A plain link could not carry the token.
import { authorization } from './connection.ts';

const KEEP_MILLISECONDS = 60_000;

export async function download(): Promise<void> {
  const response = await fetch('run.html', { headers: authorization() });
  if (!response.ok) throw new Error((await response.json()).refusal);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(await response.blob());
  link.download = 'pipespy-run.html';
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_MILLISECONDS);
}
