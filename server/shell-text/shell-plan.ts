// What a shell is started with, and what is known of its text before it runs.
import type { HookPaths } from './hook-functions.ts';
import type { ScriptText } from './script-text.ts';
import type { CommandText } from './syntax.ts';

export interface ShellStart {
  words: string[];
  env?: Record<string, string>;
  /** By name: what has to be in the run's folder first. */
  files?: Record<string, string>;
}

export interface ShellPlan {
  /** The run's own rows: the commands of a lone pipeline, whose hooks have the id 0, or one for the whole shell. */
  commands: CommandText[];
  /** The pipelines within that whole. `isLone` says that one pipeline is all there is. */
  script?: ScriptText & { name: string; isLone: boolean };
  /** The descriptor that the hooks keep a command's errors on; null if there are no hooks. */
  spare: number | null;
  start(paths: HookPaths): ShellStart;
}
