/** Our parent, its parent and so on, as far as they are among the given processes. */
export function ancestorsAmong(processes: { pid: number; parent: number }[]): Set<number> {
  const ancestors = new Set<number>();
  for (let pid: number | undefined = process.ppid; pid !== undefined && !ancestors.has(pid); ) {
    ancestors.add(pid);
    pid = processes.find((other) => other.pid === pid)?.parent;
  }
  return ancestors;
}
