import fc from 'fast-check';

// The same cases in every run. SEED and RUNS try others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 200) });
