// The main jobs of other libraries, done as docs/migrating.md says.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { cron, isCron } from '../../src/add-ons/cron/index.js';
import { Cooldown } from '../../src/add-ons/extras/index.js';
import { background, command, loadTasks } from '../../src/add-ons/node/index.js';
import { connect } from '../../src/add-ons/remote/client.js';
import { expose } from '../../src/add-ons/remote/index.js';
import { makeFolder, writeFiles } from '../support/machine.js';
import { EPOCH, fail, HOUR, MINUTE, never, noop, setup } from '../support/setup.js';

function folderWith(files) {
  const folder = writeFiles(makeFolder(), files);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

describe('node-cron', () => {
  it('status, execute, a random delay and a run limit', async () => {
    const { timer, clock, add } = setup({ interval: '1m', random: () => 0.5 });
    const task = add({ schedule: cron('* * * * *'), jitter: '10s', totalRuns: 2, callback: () => 'done' });
    timer.start();
    expect([isCron('* * * * *'), task.status, task.nextRunAt - EPOCH]).toEqual([true, 'idle', MINUTE]);
    expect((await task.runNow()).result).toBe('done');
    task.enabled = false;
    await clock.advance('90s');
    task.enabled = true;
    await clock.advance('5m');
    expect(task).toMatchObject({ starts: [0, 125_000, 185_000], status: 'completed' });
    expect(timer.remove(task) && task.status).toBe('removed');
  });

  it('a background file', async () => {
    const file = join(folderWith({ 'job.mjs': 'export default () => process.ppid' }), 'job.mjs');
    expect(
      (
        await setup()
          .add({ schedule: cron('@daily'), callback: background(file) })
          .runNow()
      ).result,
    ).toBe(process.pid);
  });
});

describe('cron', () => {
  it('zones, dates, runOnInit, nextDates and setTime', async () => {
    const { timer, clock, add } = setup({ interval: '1h' });
    const zoned = add({ schedule: cron('0 0 11 * * *', { timezone: 'Asia/Tokyo' }), lead: true });
    const dated = add({ id: 'b', at: new Date(EPOCH + 1234) });
    timer.start();
    expect(zoned.nextRuns(2)).toEqual([new Date(EPOCH + 2 * HOUR), new Date(EPOCH + 26 * HOUR)]);
    zoned.update({ schedule: cron('0 0 2 * * *', { utcOffset: 60 }) });
    await clock.advance('3h');
    expect([zoned.starts, dated.starts]).toEqual([[0, HOUR], [1234]]);
  });

  it('a command', async () => {
    const run = await setup()
      .add({ callback: command(process.execPath, ['-p', '6 * 7'], { env: { FORCE_COLOR: '0' } }) })
      .runNow();
    expect(run.result.stdout).toBe('42\n');
  });
});

it('cron-master: a job folder, time warnings, overlap and stop requests', async () => {
  const job =
    'export default { every: 100, warnAfter: 50, callback: ({ signal }) => new Promise((end) => (signal.onabort = end)) }';
  const { timer, clock, log } = setup({ watch: ['taskSlow', 'taskSkipped', 'taskEnd'] });
  timer.add(await loadTasks(folderWith({ 'import.mjs': job }))).start();
  await clock.advance(200);
  expect(await timer.get('import').runNow()).toBeNull();
  await timer.shutdown();
  expect(log).toEqual(['taskSlow import at 150', 'taskSkipped import overlap 1 at 200', 'taskEnd import at 200']);
});

it('@darkobits/cron: text both ways, and suspending on an error', async () => {
  const { timer, clock, add } = setup({ interval: '1m' });
  const task = add({ every: '10 minutes', callback: fail });
  task.on('taskError', () => (task.enabled = false));
  timer.start();
  await clock.advance('1h');
  expect(task).toMatchObject({ description: 'every 10 minutes', starts: [10 * MINUTE], status: 'disabled' });
});

it('pipsqueak: events, random intervals, poke, and a stop with a timeout', async () => {
  const { timer, clock, add, log } = setup({ watch: ['task', 'taskEnd', 'taskError'], random: () => 0.5 });
  const task = add({
    cooldown: { min: '1s', max: '3s' },
    delay: { max: '1s' },
    callback: ({ run }) => [noop, fail, never][run.number - 1](),
  });
  timer.start();
  await clock.advance(1000);
  task.runNow();
  await clock.advance(2000);
  const stopped = timer.shutdown({ grace: '2s', timeout: '2s' }).catch(({ code }) => code);
  await clock.advance(2000);
  expect(await stopped).toBe('SHUTDOWN_TIMEOUT');
  expect(log).toEqual([
    'task a at 500',
    'taskEnd a at 500',
    'task a at 1000',
    'taskError a boom at 1000',
    'taskEnd a at 1000',
    'task a at 3000',
    'taskEnd a at 5000',
  ]);
});

it('nschedule: a concurrency limit, and rescheduling after the run', async () => {
  const { timer, clock, add, wait } = setup({ concurrency: 2 });
  const callback = (task) => wait(200).then(() => task.currentRuns === 2 && task.complete());
  const tasks = ['a', 'b', 'c'].map((id) => add({ id, cooldown: 300, callback }));
  timer.start();
  await clock.advance(3000);
  expect(tasks.map(({ starts }) => starts)).toEqual([
    [300, 800],
    [300, 800],
    [500, 1000],
  ]);
});

describe('@winkgroup/cron', () => {
  it('a cooldown with backoff and debounce', () => {
    const { clock } = setup();
    const gate = new Cooldown('10s', { clock, backoff: { max: '1m' } });
    expect(gate.tryStart()).toBe(true);
    gate.finish({ failed: true });
    clock.stall('15s');
    expect([gate.tryStart(), gate.remaining]).toEqual([false, 5000]);
    gate.touch();
    expect(gate.remaining).toBe(20_000);
  });

  it('set-up before the first run, and control over a socket', async () => {
    const { timer, add } = setup();
    const steps = [];
    add({
      async callback({ run }) {
        if (run.number === 1) await Promise.resolve(steps.push('set up'));
        steps.push('run');
      },
    });
    const token = crypto.randomUUID();
    const server = await expose(timer, { token, port: 0 });
    const client = await connect(server.url, { token });
    onTestFinished(() => server.close(client.close()));
    await client.runNow('a');
    await client.runNow('a');
    expect(steps).toEqual(['set up', 'run', 'run']);
  });
});

it('nodeload: rate, arguments per lane, duration, conditions and unmonitored jobs', async () => {
  const { timer, clock, add, wait } = setup({ stopOnCompleted: true });
  const users = [{ requests: 0 }, { requests: 0 }];
  add({
    rate: 40,
    concurrency: 2,
    duration: 1050,
    callback: ({ run }) => wait(10).then(() => users[run.lane].requests++),
  });
  const bounded = add({ id: 'b', rate: Infinity, until: (task) => task.currentRuns === 7 });
  add({ id: 'monitor', monitored: false });
  timer.start();
  await clock.advance(5000);
  expect([users, bounded.currentRuns]).toEqual([[{ requests: 20 }, { requests: 20 }], 7]);
  expect(timer).toMatchObject({ state: 'stopped', runningTime: 1100 });
});
