// The CPU time of each command, with that of the processes it started.
import { now } from '../system/clock.ts';
import { loadLibc } from '../system/libc.ts';
import { withDescendants } from '../system/pipeline.ts';
import { processes } from '../system/processes.ts';

const FRESH_MILLISECONDS = 1000;

export class CpuTimes {
  private readonly seconds = new Map<number, number | null>();
  private readonly running = new Set<number>();
  private exited: number[] = [];
  private sampledAt = Number.NEGATIVE_INFINITY;
  private total = loadLibc()?.childrenCpuSeconds();

  add(pid: number): void {
    this.running.add(pid);
  }

  /** Null where the system does not tell. */
  of(pid: number): number | null {
    if (this.running.has(pid) && now() - this.sampledAt > FRESH_MILLISECONDS) this.sample();
    return this.seconds.get(pid) ?? null;
  }

  /**
   * Node reaps a child without keeping its time, so that is how much the total of all reaped children has
   * grown. Commands that are reaped in the same instant split what their last samples leave over.
   */
  async settle(pid: number): Promise<void> {
    this.running.delete(pid);
    this.exited.push(pid);
    await new Promise(setImmediate);
    const [exited, before] = [this.exited.splice(0), this.total];
    if (exited.length === 0 || before === undefined) return;
    this.total = loadLibc()?.childrenCpuSeconds() ?? before;
    const sampled = exited.map((one) => this.seconds.get(one) ?? 0);
    const rest = this.total - before - sampled.reduce((sum, part) => sum + part);
    const weights = sampled.map((part) => part + 0.001);
    const weight = weights.reduce((sum, part) => sum + part);
    for (const [index, one] of exited.entries())
      this.seconds.set(one, Math.max(0, (sampled[index] ?? 0) + (rest * (weights[index] ?? 0)) / weight));
  }

  sample(): void {
    this.sampledAt = now();
    const neighbours = processes.neighbours();
    for (const pid of this.running) {
      const parts = withDescendants([pid], neighbours).flatMap(({ cpuSeconds }) => cpuSeconds ?? []);
      if (parts.length > 0)
        this.seconds.set(
          pid,
          parts.reduce((sum, part) => sum + part),
        );
    }
  }
}
