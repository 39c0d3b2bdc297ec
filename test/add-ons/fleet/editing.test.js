import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { cron, repeat } from '../../../src/add-ons/cron/index.js';
import { describeWith } from '../../support/needs.js';
import { REDIS } from '../../support/redis.js';
import { DAY, EPOCH, fail, HOUR, MINUTE, never, noop } from '../../support/setup.js';
import { eventually, useRedis } from './manual.js';

describeWith(REDIS, 'redis-server', "a fleet's definitions", () => {
  const { server, join } = useRedis();
  const daily = (hour) => cron(`0 ${hour} * * *`, { timezone: 'UTC' });
  const listed = async ({ fleet }) => (await fleet.list())[0];
  const passAll = (replicas, minutes) => Promise.all(replicas.map(({ pass }) => pass(minutes)));
  const allMinutes = (replicas) => replicas.flatMap(({ minutes }) => minutes()).sort((a, b) => a - b);
  /** Resolves once the replica has heard all that Redis holds, and has nothing open. */
  const settled = (replica) => eventually(async () => (await listed(replica)).status).not.toMatch(/waiting|running/);

  it('runs a task with a handler on a replica that has it, after the one that added it has gone', async (context) => {
    const [adder, other, worker] = [await join(context), await join(context), await join(context)];
    const seen = [];
    other.fleet.handle('other work', noop);
    const schedule = cron('30 1 * * *', { timezone: 'Europe/Berlin' });
    await adder.fleet.add({ id: 'report 7', handler: 'report', schedule, data: { customer: 7, tags: ['é', null] } });
    await adder.fleet.close();
    worker.fleet.handle('report', ({ id, data }) => seen.push([id, data]));
    await eventually(() => worker.timer.get('report 7')?.description).toBe(schedule.description);
    await passAll([other, worker], 30);
    await eventually(() => seen).toEqual([['report 7', { customer: 7, tags: ['é', null] }]]);
    expect([other.runs, other.timer.taskCount]).toEqual([[], 0]);
  });

  it('stores a repeat() schedule', async (context) => {
    const [adder, worker] = [await join(context), await join(context)];
    worker.fleet.handle('work', noop);
    await adder.fleet.add({ id: 'a', handler: 'work', schedule: repeat('2d', { from: EPOCH + 7 * MINUTE }) });
    await worker.pass(7);
    await eventually(worker.minutes).toEqual([7]);
    expect((await listed(adder)).nextRunAt).toEqual(new Date(EPOCH + 7 * MINUTE + 2 * DAY));
  });

  it('lists each definition, next time and last outcome, on a replica that runs nothing', async (context) => {
    const worker = await join(context, { every: '1m', timeout: '10s', callback: () => fail('disk full') });
    const viewer = await join(context);
    const task = { id: 'a', version: 1, definition: { every: MINUTE, timeout: 10_000 }, status: 'idle' };
    expect(await viewer.fleet.list()).toEqual([
      { ...task, nextRunAt: new Date(EPOCH + MINUTE), runs: 0, lastRun: null },
    ]);
    await worker.pass(1);
    const lastRun = { scheduledAt: EPOCH + MINUTE, startedAt: EPOCH + MINUTE, duration: 0, error: 'disk full' };
    await eventually(() => viewer.fleet.list()).toEqual([
      { ...task, nextRunAt: new Date(EPOCH + 2 * MINUTE), runs: 1, lastRun },
    ]);
  });

  it("lists the cause of a run's error too", async (context) => {
    const callback = () => Promise.reject(new Error('fetch failed', { cause: new Error('connect ECONNREFUSED') }));
    const worker = await join(context, { at: EPOCH, callback });
    await eventually(() => listed(worker)).toMatchObject({ lastRun: { error: 'fetch failed: connect ECONNREFUSED' } });
  });

  it('lets the newest add replace the schedule on all replicas', async (context) => {
    const replicas = [await join(context, { every: '2m' }), await join(context, { every: '3m' })];
    await eventually(() => replicas[0].timer.get('a').description).toBe('every 3 minutes');
    for (let minute = 1; minute <= 6; minute++) {
      await passAll(replicas, 1);
      await settled(replicas[0]);
    }
    expect(allMinutes(replicas)).toEqual([3, 6]);
  });

  it('catches nothing up when a deploy moves a daily pattern to another time that is also past', async (context) => {
    const before = await join(context, { schedule: daily(3) });
    await before.pass(180);
    await eventually(before.minutes).toEqual([180]);
    await before.fleet.close();
    const after = await join(context, { schedule: daily(5) }, { wallTime: EPOCH + 9 * HOUR });
    expect(await listed(after)).toMatchObject({ version: 2, status: 'idle', nextRunAt: new Date(EPOCH + 29 * HOUR) });
    await after.pass(20 * 60);
    await eventually(() => after.runs).toEqual([[29 * 60, 0]]);
  });

  it('still catches up when a deploy changes another option', async (context) => {
    await (await join(context, { schedule: daily(3) })).fleet.close();
    const after = await join(context, { schedule: daily(3), timeout: '1m' }, { wallTime: EPOCH + 9 * HOUR });
    await eventually(after.minutes).toEqual([180]);
  });

  it("tells two schedules of the app's own apart, and runs only the newer", async (context) => {
    const each = (minutes) => ({ next: (after) => (Math.floor(after / (minutes * MINUTE)) + 1) * minutes * MINUTE });
    const replicas = [await join(context, { schedule: each(2) }), await join(context, { schedule: each(3) })];
    await eventually(() => replicas[0].timer.taskCount).toBe(0);
    await passAll(replicas, 4);
    await eventually(() => allMinutes(replicas)).toEqual([3]);
  });

  it('lowers the limit when a replica is rolled back', async (context) => {
    const options = { every: '1m', catchUp: 'all', callback: never };
    const replicas = [await join(context, { ...options, concurrency: 3 }), await join(context, options)];
    await eventually(() => replicas[0].timer.get('a').concurrency).toBe(1);
    await passAll(replicas, 3);
    await eventually(() => server.client.llen(`${replicas[0].prefix}:queue:a.0:wait`)).toBe(2);
    await eventually(() => allMinutes(replicas)).toEqual([1]);
  });

  it('runs once a period when each replica passes its own startDate', async (context) => {
    const replicas = [];
    for (const wallTime of [EPOCH, EPOCH + 100, EPOCH + 200]) {
      replicas.push(await join(context, { every: '1m', catchUp: 'all', startDate: wallTime }, { wallTime }));
    }
    await Promise.all(replicas.map(listed));
    await passAll(replicas, 3);
    await eventually(() => allMinutes(replicas).map(Math.floor)).toEqual([1, 2, 3]);
  });

  it('keeps an update through a restart, until the options in the code change', async (context) => {
    const first = await join(context, { every: '1m', timeout: '5s' });
    await first.fleet.update('a', { every: '5m', timeout: null, data: { limit: 2 } });
    const restarted = await join(context, { timeout: 5000, every: 60_000, enabled: true });
    expect(await listed(restarted)).toMatchObject({ version: 2 });
    expect(restarted.timer.get('a')).toMatchObject({
      description: 'every 5 minutes',
      timeout: undefined,
      data: { limit: 2 },
    });
    const deployed = await join(context, { every: '2m' });
    expect((await listed(deployed)).definition).toEqual({ every: 2 * MINUTE });
  });

  it('reports no skip for an update that comes while times are overdue on a replica', async (context) => {
    const { fleet, clock, events, minutes } = await join(context, { every: '1m', catchUp: 'all' });
    clock.stall(3 * MINUTE);
    await fleet.update('a', { timeout: '1h' });
    await eventually(minutes).toEqual([1, 2, 3]);
    expect(events()).toEqual([]);
  });

  it('loses none of the updates that replicas make at the same moment', async (context) => {
    const replicas = [await join(context, { schedule: daily(3) }), await join(context), await join(context)];
    const changes = [{ timeout: 1 }, { warnAfter: 2 }, { concurrency: 3 }];
    await Promise.all(replicas.map(({ fleet }, index) => fleet.update('a', changes[index])));
    expect(await listed(replicas[0])).toMatchObject({
      version: 4,
      definition: Object.assign({ schedule: { cron: '0 3 * * *' } }, ...changes),
    });
  });

  it('disables a task everywhere, cancels what waits, and catches nothing up when it is enabled', async (context) => {
    const { promise, resolve } = deferred();
    const worker = await join(context, { every: '1m', catchUp: 'all', callback: () => promise });
    const admin = await join(context);
    await passAll([worker, admin], 2);
    await eventually(worker.minutes).toEqual([1]);
    await admin.fleet.update('a', { enabled: false });
    resolve();
    await eventually(worker.events).toEqual(['taskSkipped a cancelled 1']);
    await passAll([worker, admin], 5);
    await eventually(() => listed(admin)).toMatchObject({ status: 'disabled', nextRunAt: null });
    await admin.fleet.update('a', { enabled: true });
    await worker.pass(1);
    await eventually(() => worker.runs).toEqual([
      [1, 0],
      [8, 0],
    ]);
  });

  it('counts totalRuns over all replicas and restarts, and goes on when it is raised', async (context) => {
    const options = { every: '1m', catchUp: 'all', concurrency: 2, totalRuns: 3 };
    const replicas = [await join(context, options), await join(context, options)];
    await passAll(replicas, 10);
    for (const { events } of replicas) await eventually(events).toEqual(['taskCompleted a']);
    replicas.push(await join(context, options, { wallTime: EPOCH + 10 * MINUTE }));
    await eventually(replicas[2].events).toEqual(['taskCompleted a']);
    await replicas[0].fleet.update('a', { totalRuns: 4 });
    await passAll(replicas, 2);
    await eventually(() => listed(replicas[0])).toMatchObject({ status: 'completed', runs: 4 });
    expect(allMinutes(replicas)).toEqual([1, 2, 3, 11]);
  });

  it('retries on the replica that has the run, with the options that another has stored', async (context) => {
    const [admin, worker] = [await join(context), await join(context)];
    const attempts = [];
    worker.fleet.handle('work', ({ run }) => attempts.push(run.attempt) < 3 && fail());
    await admin.fleet.add({ id: 'a', handler: 'work', at: EPOCH, retry: { times: Infinity, delay: '1m', factor: 1 } });
    for (const count of [1, 2]) {
      await eventually(() => attempts).toHaveLength(count);
      await worker.pass(1);
    }
    await eventually(() => listed(admin)).toMatchObject({ status: 'completed', runs: 1 });
    expect([attempts, (await listed(admin)).lastRun.error]).toEqual([[1, 2, 3], undefined]);
  });

  it('keeps the functions of retry with their callback, also through an update', async (context) => {
    const attempts = [];
    const callback = ({ run }) => fail(attempts.push(run.attempt) < 2 ? 'busy' : 'forbidden');
    const retry = { times: 5, when: ({ message }) => message === 'busy', delay: (attempt) => attempt * 2 * MINUTE };
    const worker = await join(context, { at: EPOCH + MINUTE, retry, callback });
    const delays = [];
    worker.timer.on('taskRetry', ({ delay }) => delays.push(delay));
    expect((await listed(worker)).definition.retry).toEqual({ times: 5, factor: 2 });
    await worker.fleet.update('a', { timeout: '1h' });
    await worker.pass(1);
    await eventually(() => delays).toEqual([2 * MINUTE]);
    await worker.pass(2);
    await eventually(() => listed(worker)).toMatchObject({ status: 'completed', lastRun: { error: 'forbidden' } });
    expect(attempts).toEqual([1, 2]);
  });

  it('removes a completed task everywhere, and does not run it again after a restart', async (context) => {
    const options = { at: EPOCH + MINUTE, removeOnCompleted: true };
    const replicas = [await join(context, options), await join(context, options)];
    await passAll(replicas, 1);
    for (const { timer, events } of replicas)
      await eventually(() => [timer.taskCount, events()]).toEqual([0, ['taskCompleted a']]);
    for (const days of [1, 8]) {
      const restarted = await join(context, options, { wallTime: EPOCH + days * DAY });
      await eventually(() => restarted.fleet.list()).toEqual([]);
      expect(restarted.runs).toEqual([]);
    }
    expect(allMinutes(replicas)).toEqual([1]);
  });

  it('runs an `at` task again for a new date, but not for one that a rollback brings back', async (context) => {
    const { fleet, minutes, pass } = await join(context);
    fleet.handle('work', noop);
    for (const minute of [1, 2, 1]) {
      await fleet.add({ id: 'a', handler: 'work', at: EPOCH + minute * MINUTE });
      await pass(1);
      await eventually(() => listed({ fleet })).toMatchObject({ status: 'completed' });
    }
    expect(minutes()).toEqual([1, 2]);
  });

  it('lets a run put its own task off', async (context) => {
    const { fleet, minutes, pass, events } = await join(context);
    const aborted = [];
    fleet.handle('work', async ({ id, run }) => {
      if (run.scheduledAt === EPOCH) await fleet.update(id, { at: EPOCH + 5 * MINUTE });
      aborted.push(run.signal.aborted);
    });
    await fleet.add({ id: 'a', handler: 'work', at: EPOCH });
    await pass(0);
    await eventually(() => listed({ fleet })).toMatchObject({ status: 'idle', runs: 1 });
    await pass(5);
    await eventually(events).toEqual(['taskCompleted a']);
    expect([minutes(), aborted]).toEqual([
      [0, 5],
      [false, false],
    ]);
  });

  it('keeps no key for `at` tasks that have run', async (context) => {
    const { fleet, runs, keys, prefix } = await join(context);
    await Promise.all(Array.from({ length: 300 }, (_, id) => fleet.add({ id: `${id}`, at: EPOCH, callback: noop })));
    await eventually(() => runs).toHaveLength(300);
    const shared = ['definitions', 'log', 'log-count', 'states'].map((name) => `${prefix}:${name}`);
    await eventually(async () => (await keys()).sort()).toEqual(shared);
  });

  it('removes a task from any replica, aborts its run, and forgets it after a week', async (context) => {
    let signal;
    const callback = (task) => new Promise((resolve) => (signal = task.signal).addEventListener('abort', resolve));
    const worker = await join(context, { every: '1m', catchUp: 'all', callback });
    const admin = await join(context);
    await worker.pass(3);
    await eventually(worker.minutes).toEqual([1]);
    await admin.fleet.remove('a');
    await eventually(() => [worker.timer.taskCount, signal.aborted]).toEqual([0, true]);
    await eventually(async () => (await admin.keys()).filter((key) => key.includes(':queue:'))).toEqual([]);
    expect([await admin.fleet.list(), worker.minutes(), worker.errors]).toEqual([[], [1], []]);
    await Promise.all([worker.fleet.close(), admin.fleet.close()]);
    const later = await join(context, undefined, { wallTime: EPOCH + 8 * DAY });
    await eventually(later.state).toBe(null);
  });

  it('takes a long definition for a task whose last error holds half a character', async (context) => {
    const callback = () => Promise.reject(new Error('🙂'.slice(0, 1)));
    const editor = await join(context, { every: '1m', callback });
    await editor.pass(1);
    await eventually(() => listed(editor)).toMatchObject({ runs: 1 });
    await editor.fleet.update('a', { data: 'x'.repeat(2000) });
    expect(editor.errors).toEqual([]);
  });

  it('starts afresh when a removed task is added again', async (context) => {
    const options = { every: '1m', totalRuns: 2 };
    const { fleet, pass, minutes } = await join(context, options);
    await pass(1);
    await eventually(() => listed({ fleet })).toMatchObject({ runs: 1 });
    await fleet.remove('a');
    await pass(5);
    await fleet.add({ id: 'a', callback: noop, ...options });
    await pass(1);
    await eventually(() => listed({ fleet })).toMatchObject({ runs: 1, status: 'idle' });
    expect(minutes()).toEqual([1, 7]);
  });

  it.for([
    ['idle', { every: '1h', totalRuns: 1 }, 0],
    ['disabled', { every: '1h', enabled: false }, 0],
    ['completed', { at: EPOCH }, 1],
  ])(
    'runs a task that is %s on request from another replica, without counting it',
    async ([status, options, runs], context) => {
      const reasons = [];
      await join(context, { ...options, callback: ({ run }) => reasons.push(run.reason) });
      const admin = await join(context);
      await eventually(() => listed(admin)).toMatchObject({ status });
      await admin.fleet.runNow('a');
      await eventually(() => reasons.slice(runs)).toEqual(['manual']);
      await eventually(() => listed(admin)).toMatchObject({ status, runs });
    },
  );

  it('lets a manual run wait for a lane', async (context) => {
    const { promise, resolve } = deferred();
    const { fleet, pass, runs } = await join(context, { every: '1m', callback: () => promise });
    await pass(1);
    await eventually(() => runs).toHaveLength(1);
    await fleet.runNow('a');
    await sleep(100);
    expect(runs).toHaveLength(1);
    resolve();
    await eventually(() => runs).toHaveLength(2);
  });

  it("never shows a run the async context of another task's add()", async (context) => {
    const { fleet } = await join(context);
    const user = new AsyncLocalStorage();
    const seen = {};
    const callback = ({ id }) => (seen[id] = user.getStore() ?? 'none');
    fleet.handle('work', callback);
    const tasks = { alice: { handler: 'work' }, bob: { handler: 'work' }, carol: { callback } };
    await Promise.all(
      Object.entries(tasks).map(([id, work]) => user.run(id, () => fleet.add({ id, at: EPOCH, ...work }))),
    );
    await eventually(() => seen).toEqual({ alice: 'none', bob: 'none', carol: 'none' });
  });

  it("says so when a fleet's task has the id of a local one", async (context) => {
    const [adder, worker] = [await join(context), await join(context)];
    worker.add({ id: 'a', every: '1h' });
    worker.fleet.handle('work', noop);
    await adder.fleet.add({ id: 'a', handler: 'work', every: '1m' });
    await eventually(worker.events).toEqual(['error DUPLICATE_TASK_ID']);
  });

  it('keeps the first of two adds of one id that a replica makes at once', async (context) => {
    const { fleet } = await join(context);
    const adds = await Promise.allSettled(['1m', '1h'].map((every) => fleet.add({ id: 'a', every, callback: noop })));
    expect(adds.map(({ reason }) => reason?.code)).toEqual([undefined, 'DUPLICATE_TASK_ID']);
    expect(await listed({ fleet })).toMatchObject({ version: 1, definition: { every: MINUTE } });
  });

  it('lets null clear any option in an update, but not the only cadence', async (context) => {
    const seen = [];
    const { fleet } = await join(context, { at: EPOCH + DAY, data: 'own', callback: ({ data }) => seen.push(data) });
    for (const [index, data] of ['stored', null].entries()) {
      await fleet.update('a', { data });
      await fleet.runNow('a');
      await eventually(() => seen.length).toBe(index + 1);
    }
    expect(seen).toEqual(['stored', 'own']);
    await expect(fleet.update('a', { at: null })).rejects.toThrow(/needs every, schedule or at/);
    await fleet.update('a', { at: null, every: null, schedule: daily(9) });
    await fleet.update('a', { every: null, timeout: 5 });
    await expect(fleet.update('a', { schedule: null })).rejects.toThrow(/needs every, schedule or at/);
    const { definition } = await listed({ fleet });
    expect(definition).toEqual({ schedule: { cron: '0 9 * * *', timezone: 'UTC' }, timeout: 5 });
  });

  it('lets a run finish when its task gets a handler that the replica lacks', async (context) => {
    const gate = deferred();
    let signal;
    const callback = (task) => {
      signal = task.signal;
      return gate.promise;
    };
    const { fleet, timer, pass, minutes } = await join(context, { every: '1m', callback });
    await pass(1);
    await eventually(minutes).toEqual([1]);
    await fleet.update('a', { handler: 'other', every: '1h' });
    expect(await listed({ fleet })).toMatchObject({ status: 'running', nextRunAt: new Date(EPOCH + HOUR) });
    gate.resolve();
    await eventually(() => timer.taskCount).toBe(0);
    expect([signal.aborted, (await listed({ fleet })).runs]).toEqual([false, 1]);
  });

  it('reports the skip of an `at` task with removeOnCompleted that is too old to be known', async (context) => {
    const { events, runs } = await join(context, { at: EPOCH - 8 * DAY, removeOnCompleted: true });
    await eventually(events).toEqual(['taskSkipped a cancelled 1', 'taskCompleted a']);
    expect(runs).toEqual([]);
  });

  it('refuses bad input with the cause, and changes nothing', async (context) => {
    const { fleet } = await join(context, { every: '1m' });
    const before = await fleet.list();
    const add = (options) => fleet.add({ id: 'b', handler: 'work', every: '1m', ...options });
    const circle = {};
    circle.self = circle;
    const refusals = [
      [() => add({ callback: noop }), /a callback or a handler, not both/],
      [() => add({ handler: '' }), /handler is "", but must be text/],
      [() => add({ data: { since: new Date() } }), /must be plain JSON, but "since" is a Date/],
      [() => add({ data: [Number.NaN] }), /"0" is NaN/],
      [() => add({ data: circle }), /must be plain JSON/],
      [() => add({ data: 'x'.repeat(70_000) }), /over 64 KB/],
      [() => fleet.update('a', { schedule: { next: () => null } }), /schedule of your own cannot be stored/],
      [() => add({ retry: { times: 1, when: noop } }), /retry.when is a function, which cannot be stored in Redis/],
      [() => fleet.update('a', { retry: { times: 1, delay: noop } }), /retry.delay is a function/],
      [() => add({ evry: '1m' }), /Did you mean "every"/],
      [() => add({ handlr: 'work' }), /Did you mean "handler"/],
      [() => add({ cron: '@daily' }), /unknown option "cron". Use id, callback, handler, every, schedule, at,/],
      [() => fleet.update('a', { callback: noop }), /Use a handler/],
      [() => fleet.update('a', { id: 'b' }), /id cannot change/],
      [() => fleet.update('a', { timeout: 'soon' }), /timeout is "soon"/],
      [() => fleet.update('a', { jitter: 5 }), /cannot hold across a fleet/],
      [() => fleet.update('a'), /an object of options/],
      [() => fleet.update('b', {}), /no such task/],
      [() => fleet.remove('b'), /no such task/],
      [() => fleet.runNow('b'), /no such task/],
      [async () => fleet.handle('work', 'x'), /must be a function/],
      [async () => [1, 2].map(() => fleet.handle('twice', noop)), /has a callback already/],
    ];
    for (const [call, message] of refusals) await expect(call()).rejects.toThrow(message);
    expect(await fleet.list()).toEqual(before);
  });
});

function deferred() {
  let resolve;
  const promise = new Promise((resolvePromise) => (resolve = resolvePromise));
  return { promise, resolve };
}
