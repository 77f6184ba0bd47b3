import fc from 'fast-check';

// The same cases in every run. SEED and RUNS try others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 200) });

/** For a property whose every case starts the program. The stress suite tries more. */
export function runs(usual: number): number {
  return Number(process.env.RUNS ?? (process.env.STRESS ? 4 * usual : usual));
}
