// What a run was started with: its settings, and what its standard descriptors are open on.
import type { PipeNames } from '../system/pipeline.ts';
import { isErrorOnOutput, isTerminal, pipeOn } from '../system/stdio.ts';
import { Messages } from './messages.ts';
import type { Settings } from './settings.ts';

export interface Context {
  settings: Settings;
  messages: Messages;
  pipes: PipeNames;
  /** Whether we copy from a terminal, have one to draw on, and copy to that very one. */
  terminals: { input: boolean; error: boolean; output: boolean };
}

export async function contextOf(settings: Settings): Promise<Context> {
  const { files, name } = settings;
  const input = files.includes('/dev/tty') || (files.includes('-') && (await isTerminal(0)));
  const error = await isTerminal(2);
  const terminals = { input, error, output: error && isErrorOnOutput() };
  return {
    settings,
    messages: new Messages(name, error),
    pipes: { input: pipeOn(0), output: pipeOn(1) },
    terminals,
  };
}
