// Stryker plugins that try a seeded sample of the mutants, and print its score.
import { createHash } from 'node:crypto';
import { relative } from 'node:path';

const SEED = process.env.SEED ?? '1';
/** The chance of each mutant to be in the sample. */
const PERCENT = Number(process.env.PERCENT ?? 4);
if (!(PERCENT > 0 && PERCENT <= 100))
  throw new Error(`PERCENT is ${process.env.PERCENT}, but must be above 0, up to 100.`);

/** A mutant is drawn by what it is, so the sample does not depend on the machine or on the order of the files. */
function isInSample({ fileName, location, replacement }) {
  const path = relative(process.cwd(), fileName).replaceAll('\\', '/');
  const hash = createHash('sha256').update(JSON.stringify([SEED, path, location, replacement]));
  return hash.digest().readUInt32BE() / 2 ** 32 < PERCENT / 100;
}

/** Stryker neither runs nor scores a mutant that a checker refuses. It has no other way to leave out a single one. */
const REFUSED = { status: 'compileError', reason: 'It is not in the sample.' };
const checker = {
  init() {},
  group: (mutants) => [mutants.map(({ id }) => id)],
  check: (mutants) =>
    Object.fromEntries(mutants.map((each) => [each.id, isInSample(each) ? { status: 'passed' } : REFUSED])),
};

/** Wilson's 95% interval for the share that the tests would catch of all mutants. */
function intervalOf(caught, tried) {
  const z = 1.96;
  const reach = z * Math.sqrt((caught * (tried - caught)) / tried + z ** 2 / 4);
  return [-reach, reach].map((offset) => (caught + z ** 2 / 2 + offset) / (tried + z ** 2));
}

const percent = (share) => `${(100 * share).toFixed(1)}%`;

const reporter = {
  onMutationTestReportReady({ files }, { systemUnderTestMetrics: { metrics } }) {
    for (const [path, { mutants }] of Object.entries(files)) {
      for (const { status, location, replacement } of mutants) {
        if (status === 'CompileError' || status === 'Killed') continue;
        console.log(`${status}: ${path}:${location.start.line} with ${replacement.replace(/\s+/g, ' ').slice(0, 60)}`);
      }
    }
    const { totalDetected: caught, totalValid: tried, totalMutants } = metrics;
    console.log(`\nSeed ${SEED}: the tests catch ${caught} of ${tried} mutants, drawn from ${totalMutants}.`);
    if (!tried) return;
    const [low, high] = intervalOf(caught, tried).map(percent);
    console.log(
      `That is ${percent(caught / tried)}${PERCENT < 100 ? `, with a 95% interval of ${low} to ${high}` : ''}.`,
    );
  },
};

export const strykerPlugins = [
  { kind: 'Checker', name: 'sample', factory: () => checker },
  { kind: 'Reporter', name: 'sample', factory: () => reporter },
];
