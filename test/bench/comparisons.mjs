// The tables that set tickwell beside other libraries. Each function gives a title, the headings and the rows.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { run } from '../support/machine.js';
import { hasRelease, installRelease } from '../support/release.js';
import { plotErrors } from './plot.mjs';
import { brief, median } from './statistics.mjs';

const SCENARIOS = fileURLToPath(new URL('scenarios.mjs', import.meta.url));

/** The last release, as a list of contenders. It is empty in a shallow clone. */
const RELEASE = hasRelease() ? ['release 8d429db'] : [];

async function sample(scenario, name, workload = '') {
  const release = RELEASE.includes(name) && { RELEASE_FOLDER: (await installRelease('8d429db')).folder };
  const args = ['--expose-gc', SCENARIOS, scenario, name, workload];
  return JSON.parse(await run(process.execPath, args, { env: { ...process.env, ...release } }));
}

/**
 * Plays a scenario for each contender, round by round, so that a slow spell of the machine hits all alike.
 * Gives `samples` by contender, `figure(contender, key)` for a median, and `method` for the table's title.
 */
async function compare(scenario, contenders, { workload, rounds: usualRounds = 3 } = {}) {
  const rounds = Number(process.env.ROUNDS ?? usualRounds);
  const samples = new Map(contenders.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const name of contenders) samples.get(name).push(await sample(scenario, name, workload));
  }
  return {
    samples,
    figure: (name, key) => median(samples.get(name).map((each) => each[key])),
    method: rounds === 1 ? 'one round' : `medians of ${rounds} rounds`,
  };
}

/** A row for each contender. With `base`, a last column sets the first figure against that of `base`. */
function tabulate(title, { samples, figure, method }, { columns, base }) {
  const keys = Object.keys(columns);
  const ratio = (name) => (base ? [figure(name, keys[0]) / figure(base, keys[0])] : []);
  const row = (name) => [name, ...[...keys.map((key) => figure(name, key)), ...ratio(name)].map(brief)];
  const headings = [...Object.values(columns), ...(base ? [`× ${base}`] : [])];
  return [`${title} (${method})`, headings, [...samples.keys()].map(row)];
}

export async function compareTicks() {
  const peers = ['setInterval', 'tasktimer', 'driftless'];
  const results = await compare('ticks', ['tickwell', "tickwell 'high'", ...peers, ...RELEASE]);
  if (process.env.PLOT) writeFileSync(process.env.PLOT, plotErrors(results.samples));
  const [bestPeer] = peers.toSorted((a, b) => results.figure(a, 'error') - results.figure(b, 'error'));
  return tabulate('250 ticks of 20 ms, timed from just before the start', results, {
    columns: { error: 'median error, ms', drift: 'error of tick 250, ms', early: 'early ticks', cpu: 'CPU, %' },
    base: bestPeer,
  });
}

const LABELS = {
  mixed: '`tickInterval`',
  allDue: '`tickInterval`, all due on every tick',
  every: '`every`',
  heard: '`every`, with a `taskEnd` listener',
  aged: '`every`, 40 days after the import',
  async: '`every`, async callback',
  timeout: '`every`, async callback, `timeout`',
};

/** A row for each workload. `short` is the other contender in the headings, and `long` in the title. */
async function compareWorkloads(other, { short, long }) {
  const rows = [];
  let title;
  for (const workload of process.env.WORKLOADS?.split(',') ?? Object.keys(LABELS)) {
    const { figure, method } = await compare('tasks', ['tickwell', other], { workload });
    const [ours, theirs] = [figure('tickwell', 'ns'), figure(other, 'ns')];
    const heap = (name) => `${brief(figure(name, 'newBytes'))} / ${brief(figure(name, 'usedBytes'))}`;
    rows.push([LABELS[workload], ...[ours, theirs, ours / theirs].map(brief), heap('tickwell'), heap(other)]);
    title = `100,000 tasks on 20 ms ticks, beside ${long} (${method})`;
  }
  const cpu = ['CPU per run, ns', `${short}, ns`, `× ${short}`];
  return [title, [...cpu, 'heap per task, new / after running, B', `${short}, B`], rows];
}

export const compareTasks = () =>
  compareWorkloads('setInterval', { short: 'by hand', long: 'the same work written by hand on setInterval' });

export async function compareRelease() {
  const [release] = RELEASE;
  if (!release) return ['The last release is not in this clone. Run "git fetch --unshallow" to get it', [], []];
  return compareWorkloads(release, { short: 'release', long: release });
}

export async function compareLibraries() {
  const contenders = ['tickwell', 'tasktimer', 'driftless', 'toad-scheduler'];
  const results = await compare('tasks', contenders, { workload: 'mixed', rounds: 1 });
  return tabulate('100,000 tasks with periods of 1 to 100 ticks, in other libraries', results, {
    columns: { ns: 'CPU per run, ns', usedBytes: 'heap per task after running, B' },
    base: 'tickwell',
  });
}

export async function compareIdling() {
  const results = await compare('tasks', ['tickwell', 'setInterval', 'tasktimer'], { workload: 'idle', rounds: 1 });
  return tabulate('100,000 tasks, none due', results, { columns: { cpu: 'CPU, %' } });
}

export async function compareChurn() {
  const results = await compare('churn', ['tickwell', ...RELEASE, 'setInterval', 'tasktimer']);
  return tabulate('Adding 100,000 tasks to a running timer, then removing them', results, {
    columns: { us: 'µs per task', left: 'heap left, kB' },
    base: RELEASE[0],
  });
}

/** All contenders wait at once, since a count of wakes does not depend on what else the machine does. */
export async function compareWakes() {
  const row = async (name) => {
    const { wakes, runs } = await sample('wakes', name);
    return [name, brief(wakes), runs];
  };
  const rows = await Promise.all(['tickwell', ...RELEASE, 'setInterval'].map(row));
  return ['A minute of 10 ms ticks, with one task every 25 s and no listener', ['host wakes', 'runs'], rows];
}

export async function compareNextTime() {
  const results = await compare('nextTime', ['tickwell', 'croner']);
  return tabulate("A cron pattern's next time in a named zone", results, { columns: { us: 'µs' }, base: 'croner' });
}
