/** Seeded, so that a failure repeats. SEED and RUNS try other and more cases. */
export const PROPERTY = numRuns => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: Number(process.env.RUNS ?? numRuns)
})
