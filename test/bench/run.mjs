// npm run bench [-- NAME...] prints Markdown tables. ROUNDS sets the rounds, and PLOT a file for a plot of tick errors.
// WORKLOADS=heard,aged limits `tasks` and `release` to those rows.
import { cpus } from 'node:os';
import * as comparisons from './comparisons.mjs';
import { measureImports } from './imports.mjs';
import { measureSizes } from './sizes.mjs';

/** Each gives the title, the headings and the rows of one table. */
const BENCHMARKS = {
  ticks: comparisons.compareTicks,
  tasks: comparisons.compareTasks,
  release: comparisons.compareRelease,
  libraries: comparisons.compareLibraries,
  idle: comparisons.compareIdling,
  churn: comparisons.compareChurn,
  nextTime: comparisons.compareNextTime,
  wakes: comparisons.compareWakes,
  size: measureSizes,
  imports: measureImports,
  hiddenTab: async () => (await import('./hidden-tab.mjs')).measureHiddenTab(),
  history: async () => (await import('./history.mjs')).measureHistory(),
  remote: async () => (await import('./remote.mjs')).measureRemote(),
  fleet: async () => (await import('./fleet.mjs')).measureFleet(),
};

function print([title, headings, rows]) {
  console.log(`\n### ${title}\n`);
  if (!rows.length) return;
  for (const cells of [['', ...headings], ['---', ...headings.map(() => '--:')], ...rows]) {
    console.log(`| ${cells.join(' | ')} |`);
  }
}

const asked = process.argv.slice(2);
const all = Object.keys(BENCHMARKS);
const unknown = asked.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Use ${all.join(', ')}.`);
  process.exit(1);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}.`);
let countingWakes;
for (const name of all.filter((each) => !asked.length || asked.includes(each))) {
  // Its minute passes beside the benchmarks after it, which do not measure so finely that it could disturb them.
  if (name === 'wakes') countingWakes = BENCHMARKS.wakes();
  else print(await BENCHMARKS[name]());
}
if (countingWakes) print(await countingWakes);
