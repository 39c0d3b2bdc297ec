// npm run bench [-- NAME...]. ROUNDS sets the number of rounds, and PLOT a file for the plot of tick errors.
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ROOT, run } from '../support/machine.js';
import { plotErrors } from './plot.mjs';
import { brief, median } from './statistics.mjs';

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const PEERS = ['setInterval', 'tasktimer', 'driftless', 'toad-scheduler'];
const DISPATCHERS = ['tickwell', 'tickwell every', 'tickwell timeout', ...PEERS];

/** The first column is compared with that of `base`. */
const TABLES = {
  ticks: {
    title: '20 ms ticks for 5 s',
    rows: ['tickwell', "tickwell 'high'", ...PEERS],
    columns: {
      error: 'median distance from the grid, ms',
      drift: 'error of call 250, ms',
      early: 'early, of 250',
      cpu: 'CPU, %',
    },
    base: 'driftless',
  },
  idle: { title: '100,000 tasks, none due', rows: ['tickwell', ...PEERS], columns: { cpu: 'CPU, %' } },
  idleMillion: { title: '1,000,000 tasks, none due', rows: ['tickwell'], columns: { cpu: 'CPU, %' } },
  mixed: {
    title: '100,000 tasks, periods of 1 to 100 ticks',
    rows: DISPATCHERS,
    columns: { ns: 'CPU per run, ns' },
    base: 'setInterval',
  },
  allDue: {
    title: '100,000 tasks, all due on every tick',
    rows: ['tickwell', ...PEERS],
    columns: { ns: 'CPU per run, ns' },
    base: 'setInterval',
  },
  memory: {
    title: 'Heap per task, after it has run',
    rows: DISPATCHERS,
    columns: { bytes: 'bytes' },
    base: 'tasktimer',
  },
  churn: {
    title: 'Add, then remove, so many tasks',
    rows: ['100,000', '1,000,000'],
    columns: { ms: 'ms', left: 'heap left, kB' },
    base: '100,000',
  },
  nextTime: {
    title: "A cron pattern's next time in a named zone",
    rows: ['tickwell', 'croner'],
    columns: { us: 'µs' },
    base: 'croner',
  },
};

function print(title, headings, rows) {
  const line = (cells) => console.log(`| ${cells.join(' | ')} |`);
  console.log(`\n### ${title}\n`);
  for (const cells of [['', ...headings], ['---', ...headings.map(() => '--:')], ...rows]) line(cells);
}

async function measure(name, { title, rows, columns, base }) {
  const results = new Map(rows.map((row) => [row, []]));
  // Round by round, so that a slow spell of the machine hits every row alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const [row, samples] of results) {
      samples.push(
        JSON.parse(await run(process.execPath, ['--expose-gc', join(ROOT, 'test/bench/scenarios.mjs'), name, row])),
      );
    }
  }
  const keys = Object.keys(columns);
  const figures = (row) => keys.map((key) => median(results.get(row).map((sample) => sample[key])));
  const ratio = (row) => (base ? [brief(figures(row)[0] / figures(base)[0])] : []);
  print(
    title,
    [...Object.values(columns), ...(base ? [`× ${base}`] : [])],
    rows.map((row) => [row, ...figures(row).map(brief), ...ratio(row)]),
  );
  if (name === 'ticks' && process.env.PLOT) writeFileSync(process.env.PLOT, plotErrors(results));
}

function sizes() {
  const files = {
    'tickwell.min.js': 'dist/tickwell.min.js',
    'tickwell.full.min.js': 'dist/tickwell.full.min.js',
    tasktimer: 'node_modules/tasktimer/lib/tasktimer.min.js',
    croner: 'node_modules/croner/dist/croner.umd.js',
  };
  const size = (file) => brief(gzipSync(readFileSync(join(ROOT, file)), { level: 9 }).length / 1000);
  print(
    'Script size',
    ['gzipped, kB'],
    Object.entries(files).map(([name, file]) => [name, size(file)]),
  );
}

const BENCHMARKS = {
  ...Object.fromEntries(Object.entries(TABLES).map(([name, table]) => [name, () => measure(name, table)])),
  size: sizes,
  hiddenTab: async () => print(...(await (await import('./hidden-tab.mjs')).measureHiddenTab())),
  remote: async () => print(...(await (await import('./remote.mjs')).measureRemote())),
  fleet: async () => print(...(await (await import('./fleet.mjs')).measureFleet())),
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) throw new Error(`There is no benchmark ${unknown}. Use ${Object.keys(BENCHMARKS).join(', ')}.`);
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, medians of ${ROUNDS} rounds.`);
for (const name of names) await BENCHMARKS[name]();
