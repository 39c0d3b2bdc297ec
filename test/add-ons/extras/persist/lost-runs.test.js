// Random tasks go through random shutdowns, crashes, outages and repeated starts on one storage.
// Every run that fell due has run to its end, or was reported as skipped, or was left out by a rule of the manual.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { cron } from '../../../../src/add-ons/cron/index.js';
import { persist } from '../../../../src/add-ons/extras/index.js';
import { parameters } from '../../../core/properties/parameters.js';
import { EPOCH, noop, setup } from '../../../support/setup.js';
import { memoryStorage } from './support.js';

const SECOND = 1000;
/** The last life lasts long enough for all that is owed, but for what falls due in its last `UNSETTLED` ms. */
const LAST_LIFE = { outage: 0, length: 400 * SECOND, starts: 'once', end: 'crash' };
const UNSETTLED = 200 * SECOND;

const seconds = (min, max) => fc.integer({ min, max }).map((count) => count * SECOND);
const sometimes = (arbitrary) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, arbitrary);

const tasks = fc.record({
  kind: fc.constantFrom('cron', 'cron', 'every', 'every', 'tickInterval', 'rate', 'cooldown', 'delay', 'at'),
  period: fc.constantFrom(10 * SECOND, 20 * SECOND, 30 * SECOND),
  work: fc.constantFrom(0, 3 * SECOND, 8 * SECOND, 14 * SECOND),
  onAbort: fc.constantFrom('rejects', 'throws its own', 'ignores it'),
  failsFirst: fc.boolean(),
  options: fc.record({
    jitter: sometimes(seconds(1, 25)),
    catchUp: sometimes(fc.constant('all')),
    overlap: sometimes(fc.constantFrom('queue', 'replace')),
    concurrency: sometimes(fc.constant(2)),
    maxLateness: sometimes(seconds(2, 20)),
    retry: sometimes(fc.constant({ times: 1, delay: 4 * SECOND })),
    timeout: sometimes(seconds(5, 10)),
    totalRuns: sometimes(fc.integer({ min: 1, max: 4 })),
    stopDate: sometimes(seconds(35, 150).map((ms) => EPOCH + ms + 500)),
    lead: sometimes(fc.constant(true)),
    backoff: sometimes(fc.constant(() => 15 * SECOND)),
    removeOnCompleted: sometimes(fc.constant(true)),
  }),
});

const lives = fc.record({
  outage: fc.oneof(fc.constant(0), seconds(1, 70)),
  length: fc.oneof(fc.constant(0), seconds(1, 45)),
  starts: fc.constantFrom(
    'once',
    'once',
    'twice',
    'with a stop',
    'again at the end',
    'before the tasks are added',
    'never',
  ),
  end: fc.constantFrom('crash', 'shutdown', 'grace'),
});

const plans = fc.record({
  tasks: fc.array(tasks, { minLength: 1, maxLength: 2 }),
  lives: fc.array(lives, { minLength: 1, maxLength: 5 }),
  slots: sometimes(fc.constant(1)),
  writeTime: sometimes(fc.constant(150)),
  chance: fc.constantFrom(0.1, 0.5, 0.99),
});

const runsOnce = ({ kind }) => kind === 'at' || kind === 'delay';

function optionsOf({ kind, period, options }, lifeStart) {
  const spelling = lifeStart % (2 * SECOND) ? '*' : '0-59';
  if (kind === 'cron')
    return { ...options, schedule: cron(`${spelling}/${period / SECOND} * * * * *`, { utcOffset: 0 }) };
  const value = { tickInterval: period / SECOND, rate: SECOND / period, at: EPOCH + period }[kind] ?? period;
  // A cooldown has one run at a time, and would count from the end of a lead run.
  return {
    ...options,
    [kind]: value,
    ...(kind === 'cooldown' && { concurrency: undefined, overlap: undefined, lead: undefined }),
  };
}

/** Adds a task, and notes in `log` what becomes of its runs. All times are in ms since `EPOCH`. */
function addTask({ timer, clock, wait, lifeStart }, id, { work, onAbort, failsFirst, ...task }, log) {
  const now = () => clock.wallTime() - EPOCH;
  async function callback({ run }) {
    await wait(work, onAbort === 'ignores it' ? undefined : run.signal).catch((reason) => {
      throw onAbort === 'rejects' ? reason : new Error('canceled');
    });
    if (failsFirst && task.options.retry && run.attempt === 1) throw new Error('first attempt');
    return 'done';
  }
  const on = (name, listener) => timer.on(name, (event) => event.task.id === id && listener(event));
  const entryOf = (run) => ({ due: run.scheduledAt - EPOCH, at: now(), lifeStart });
  on('task', ({ run }) => run.reason === 'scheduled' && log.starts.push(entryOf(run)));
  on('taskEnd', ({ run }) => {
    const hasTimedOut = run.error?.code === 'TIMEOUT' && run.signal.reason === run.error;
    const isOver = run.result === 'done' || (hasTimedOut && run.attempt > (task.options.retry?.times ?? 0));
    if (timer.state === 'stopped' && !isOver) return;
    log.finished++;
    if (run.reason === 'scheduled') log.ends.push(entryOf(run));
  });
  // What a stop cancels has to come again, so it does not count as skipped.
  on('taskSkipped', ({ count }) => timer.state !== 'stopped' && log.skips.push(...Array(count).fill(now())));
  timer.add({ id, ...optionsOf(task, lifeStart), callback });
}

/** Plays a plan, and gives a log for each task, with the first start and the end. */
async function play({ tasks: definitions, lives: earlier, slots, writeTime, chance }) {
  const storage = memoryStorage();
  const logs = definitions.map(() => ({ starts: [], ends: [], skips: [], restarts: [], finished: 0 }));
  let time = 0;
  let firstStart;
  for (const [index, { outage, length, starts, end }] of [...earlier, LAST_LIFE].entries()) {
    const lifeStart = index ? time + outage : 0;
    const life = setup({ interval: SECOND, wallTime: EPOCH + lifeStart, concurrency: slots, random: () => chance });
    const { timer, clock } = life;
    timer.on('taskError', noop).on('error', ({ error }) => expect(error.code).toBe('PROCESS_FAILED'));
    let isDead = false;
    async function setItem(key, text) {
      if (writeTime) await life.wait(writeTime);
      if (!isDead) storage.setItem(key, text);
    }
    await persist(timer, { getItem: storage.getItem, setItem });
    if (starts === 'before the tasks are added') timer.start();
    for (const [place, task] of definitions.entries()) addTask({ ...life, lifeStart }, `${place}`, task, logs[place]);
    if (timer.state === 'idle' && starts !== 'never') timer.start();
    if (starts === 'with a stop') timer.stop();
    if (starts === 'twice' || starts === 'with a stop') timer.start();
    if (starts !== 'never') firstStart ??= lifeStart;
    // A process may end the moment it has started, but the first must have stored something.
    if (length || firstStart === lifeStart) await clock.advance(length + 400);
    if (starts === 'again at the end') {
      timer.start();
      for (const log of logs) log.restarts.push(clock.wallTime() - EPOCH);
      await clock.advance(SECOND);
    }
    if (end !== 'crash') {
      let isOver = false;
      timer.shutdown({ grace: end === 'grace' ? 5 * SECOND : 0 }).then(() => (isOver = true));
      while (!isOver) await clock.advance(200);
    }
    isDead = true;
    time = Math.ceil((clock.wallTime() - EPOCH) / SECOND) * SECOND;
  }
  return logs.map((log) => ({ ...log, firstStart, end: time }));
}

function expectEachTimeAccountedFor({ period }, { ends, skips, firstStart }, until) {
  const first = (Math.floor(firstStart / period) + 1) * period;
  const times = Array.from({ length: Math.ceil((until - first) / period) }, (_, index) => first + index * period);
  const notRun = times.filter((time) => !ends.some(({ due }) => due === time));
  expect(notRun.slice(skips.length), 'times with neither a run nor a skip').toEqual([]);
}

/** One run stands for a whole outage, and the period counts from it. A second `start()` starts the period over. */
function expectNoGap({ kind, period, options: { jitter = 0 } }, { ends, skips, restarts, firstStart }, until) {
  let last = { due: firstStart, at: firstStart };
  for (const run of [...ends, { due: until, at: Infinity, lifeStart: 0 }].sort((a, b) => a.due - b.due)) {
    const latest = Math.max((kind === 'cooldown' ? last.at : last.due) + period, run.lifeStart) + SECOND;
    const isExplained = [...skips, ...restarts].some((at) => at >= last.due && at <= run.at + jitter);
    if (!isExplained && latest < until)
      expect(run.due, `the run after that of ${last.due}`).toBeLessThanOrEqual(latest);
    last = run;
  }
}

function expectNothingLost(task, log) {
  const { totalRuns = Infinity, stopDate = Infinity } = task.options;
  const until = Math.min(log.end - UNSETTLED, stopDate - EPOCH);
  if (log.finished >= totalRuns) return;
  if (task.kind === 'cron') expectEachTimeAccountedFor(task, log, until);
  else if (!runsOnce(task)) expectNoGap(task, log, until);
  else if (Math.max(log.firstStart, ...log.restarts) + task.period + SECOND < until)
    expect(log.ends.length + log.skips.length).toBeGreaterThan(0);
}

/** Only a run that had to wait for another may start later. */
function expectWithinJitter(
  { kind, options: { jitter = 0, overlap, catchUp, lead } },
  { starts, firstStart },
  { slots },
) {
  if (slots || overlap === 'queue' || catchUp || lead || kind === 'rate') return;
  expect(
    starts.filter(
      ({ due, at, lifeStart }) => at < due || at > Math.max(Math.max(due, firstStart) + jitter, lifeStart) + SECOND,
    ),
  ).toEqual([]);
}

/** Only a crash, or an older run that is still owed, brings back a run that has ended. */
function expectNoneTwice({ options: { jitter, concurrency } }, { ends }, plan) {
  if (jitter || concurrency || plan.lives.some(({ end }) => end === 'crash')) return;
  expect(new Set(ends.map(({ due }) => due)).size, 'runs that ended').toBe(ends.length);
}

it('loses no run', async () => {
  const property = fc.asyncProperty(plans, async (plan) => {
    for (const [index, log] of (await play(plan)).entries()) {
      for (const check of [expectNothingLost, expectWithinJitter, expectNoneTwice]) check(plan.tasks[index], log, plan);
    }
  });
  await fc.assert(property, parameters(200));
}, 600_000);
