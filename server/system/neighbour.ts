// The other processes of our job, and the questions that each system answers about them.

/** Another process in our process group: a stage of the pipeline, or a shell above it. */
export interface Neighbour {
  pid: number;
  parent: number;
  name: string;
  isAncestor: boolean;
  /** What its first ten descriptors are open on; null if we may not know. */
  files: (string | undefined)[] | null;
  isReadingTerminal: boolean;
  /** With that of the children that it has reaped. */
  cpuSeconds?: number;
  /** Whether a child of it has run and ended. */
  hasReaped?: boolean;
}

export interface Processes {
  /** Null without a controlling terminal. */
  isForeground(): boolean | null;
  /** Our process group. */
  group(): number;
  neighbours(): Neighbour[];
  /** What every descriptor of a process is open on, in the order of their numbers; null if we may not know. */
  filesOf(pid: number): Neighbour['files'];
  /** A process's arguments; none if they cannot be read. */
  commandOf(pid: number): string[];
  /** The name of its executable, which for a script is the interpreter; empty if we may not know. */
  programOf(pid: number): string;
}

export function isTerminalPath(path: string | undefined): boolean {
  return /^\/dev\/(tty|pts\/)/.test(path ?? '');
}

/** Our parent, its parent and so on, as far as they are among the given processes. */
export function ancestorsAmong(processes: { pid: number; parent: number }[]): Set<number> {
  const ancestors = new Set<number>();
  for (let pid: number | undefined = process.ppid; pid !== undefined && !ancestors.has(pid); ) {
    ancestors.add(pid);
    pid = processes.find((other) => other.pid === pid)?.parent;
  }
  return ancestors;
}
