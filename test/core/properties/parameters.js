/** fast-check's parameters. To search further than a normal run does: SEED=2 RUNS=20000 npx vitest run properties */
export const parameters = (numRuns) => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: Number(process.env.RUNS ?? numRuns),
});
