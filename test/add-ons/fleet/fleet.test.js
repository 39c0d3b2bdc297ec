import { expect, it } from 'vitest';
import { cron } from '../../../src/add-ons/cron/index.js';
import { describeWith } from '../../support/needs.js';
import { REDIS } from '../../support/redis.js';
import { DAY, EPOCH, fail, MINUTE, never, noop } from '../../support/setup.js';
import { eventually, useRedis } from './manual.js';

describeWith(REDIS, 'redis-server', 'a fleet on manual clocks', () => {
  const { server, join } = useRedis();

  it.for([
    [{ every: '1m' }, {}, [[5, 4]]],
    [{ schedule: cron('* * * * *') }, {}, [[5, 4]]],
    [{ every: '1m', catchUp: 'all' }, {}, [1, 2, 3, 4, 5].map((minute) => [minute, 0])],
    [
      { every: '1m', catchUp: 'all' },
      { maxCatchUp: 1 },
      [
        [4, 3],
        [5, 0],
      ],
    ],
    [
      { every: '1m', catchUp: 'all', maxLateness: '90s' },
      {},
      [
        [4, 0],
        [5, 0],
      ],
    ],
    [
      { every: '2m', catchUp: 'all', startDate: EPOCH + 3 * MINUTE },
      {},
      [
        [3, 0],
        [5, 0],
      ],
    ],
  ])('follows catchUp after the whole fleet was down: %j %j', async ([options, timerOptions, expected], context) => {
    await (await join(context, options, timerOptions)).fleet.close();
    const { runs } = await join(context, options, { ...timerOptions, wallTime: EPOCH + 5.2 * MINUTE });
    await eventually(() => runs).toEqual(expected);
  });

  it('counts exactly after ten years, and starts over after a clock that was wrong', async (context) => {
    const ahead = await join(context, { every: '1m' });
    await ahead.pass(3650 * 1440);
    await eventually(() => ahead.runs).toEqual([[3650 * 1440, 3650 * 1440 - 1]]);
    await ahead.fleet.close();
    const right = await join(context, { every: '1m' }, { wallTime: EPOCH + DAY });
    await eventually(right.events).toEqual(['error a INVALID_DATE_RANGE']);
    await right.pass(1);
    await eventually(() => right.runs).toEqual([[1441, 0]]);
  });

  it('skips the times that a wrong clock has run early, when they really come', async (context) => {
    const ahead = await join(context, { every: '1h' });
    for (const minutes of [300, 60]) {
      await ahead.pass(minutes);
      await eventually(async () => (await ahead.state()).lastRun?.scheduledAt).toBe(ahead.clock.wallTime());
    }
    await ahead.fleet.close();
    const right = await join(context, { every: '1h' });
    await eventually(right.events).toEqual(['error a INVALID_DATE_RANGE']);
    for (let hour = 1; hour <= 7; hour++) {
      await right.pass(60);
      await eventually(right.state).toMatchObject({ offered: right.clock.wallTime(), open: [] });
    }
    expect([ahead.minutes(), right.minutes()]).toEqual([
      [300, 360],
      [60, 120, 180, 240, 420],
    ]);
    expect(right.events().slice(1)).toEqual(Array(2).fill('taskSkipped a cancelled 1'));
  });

  it('runs on time what a wrong clock has made due, but has not started', async (context) => {
    const first = await join(context, { every: '5h', startDate: EPOCH + 300 * MINUTE });
    await first.fleet.close();
    const time = EPOCH + 300 * MINUTE;
    const state = { ...(await first.state()), offered: time, since: time, count: 1, open: [{ number: 1, time }] };
    await server.client.hset(`${first.prefix}:states`, 'a', JSON.stringify(state));
    const { events, pass, minutes, runs } = await join(context, { every: '5h', startDate: time });
    await eventually(() => [events(), runs]).toEqual([['error a INVALID_DATE_RANGE'], []]);
    await pass(300);
    await eventually(minutes).toEqual([300]);
  });

  it('runs an `at` task once for good, and completes only afterwards', async (context) => {
    const first = await join(context, { at: EPOCH - MINUTE }, { stopOnCompleted: true });
    await first.pass(0);
    await eventually(() => first.timer.state).toBe('stopped');
    const second = await join(context, { at: EPOCH - MINUTE });
    await second.pass(0);
    await eventually(second.events).toEqual(['taskCompleted a']);
    expect([first.runs, second.runs]).toEqual([[[-1, 0]], []]);
  });

  it('starts no run at or after the stopDate, and reports those it cancels', async (context) => {
    const { runs, pass, events } = await join(context, { every: '1m', catchUp: 'all', stopDate: EPOCH + 3 * MINUTE });
    await pass(1);
    await eventually(() => runs).toEqual([[1, 0]]);
    await pass(5);
    await eventually(events).toEqual(['taskCompleted a', 'taskSkipped a cancelled 1']);
    expect(runs).toHaveLength(1);
  });

  it('goes on after a timeout and a failure, and retries neither', async (context) => {
    const callback = ({ run }) => (run.number === 1 ? never() : fail());
    const { runs, pass, events } = await join(context, { every: '1m', timeout: '30s', catchUp: 'all', callback });
    await pass(1);
    await eventually(() => runs).toHaveLength(1);
    await pass(1);
    await eventually(events).toEqual(['taskError a TIMEOUT', 'taskError a boom']);
    expect(runs).toEqual([
      [1, 0],
      [2, 0],
    ]);
  });

  it.for([
    [{ overlap: 'skip' }, [1], ['taskSkipped a overlap 1', 'taskSkipped a overlap 1']],
    [{ overlap: 'queue' }, [1, 3], ['taskSkipped a overlap 1']],
    [{ concurrency: 2 }, [1, 2], ['taskSkipped a overlap 1']],
  ])('keeps to its lanes: %j', async ([options, minutes, expected], context) => {
    const held = [];
    const callback = ({ run }) => run.scheduledAt < EPOCH + 3 * MINUTE && new Promise((resolve) => held.push(resolve));
    const { runs, pass, events, state } = await join(context, { every: '1m', callback, ...options });
    for (const minute of [1, 2, 3]) {
      await pass(1);
      await eventually(async () => (await state()).offered).toBe(EPOCH + minute * MINUTE);
      await eventually(() => runs.length).toBe(Math.min(minute, options.concurrency ?? 1));
    }
    held[0]();
    await eventually(() => [runs.map(([minute]) => minute), events()]).toEqual([minutes, expected]);
  });

  it('runs once, for the latest time, if more come due before an occurrence is taken', async (context) => {
    const { runs, pass, events, timer, state } = await join(context, { every: '1m' });
    await pass(1);
    // The offer is on its way, and has yet to be claimed.
    await new Promise(setImmediate);
    timer.pause();
    await eventually(async () => (await state()).open).toHaveLength(1);
    await pass(3);
    timer.resume();
    await eventually(() => [runs, events()]).toEqual([[[4, 3]], ['taskSkipped a late 3']]);
  });

  it('gives a run up after five takeovers, and goes on', async (context) => {
    const first = await join(context, { every: '1m' });
    await first.fleet.close();
    const open = [{ number: 1, time: EPOCH + MINUTE, runner: 'dead', takes: 6, takeovers: 5 }];
    const state = { ...(await first.state()), offered: EPOCH + MINUTE, count: 1, claimed: 1, open };
    await server.client.hset(`${first.prefix}:states`, 'a', JSON.stringify(state));
    const { runs, pass, events } = await join(context, { every: '1m' }, { wallTime: EPOCH + MINUTE });
    await eventually(events).toEqual(['error a PROCESS_FAILED']);
    await pass(1);
    await eventually(() => runs).toEqual([[2, 0]]);
  });

  it('has shutdown() wait until Redis knows that a run has ended', async (context) => {
    let end;
    const callback = () => new Promise((resolve) => (end = resolve));
    const { runs, pass, timer, state } = await join(context, { every: '1m', callback });
    await pass(1);
    await eventually(() => runs).toHaveLength(1);
    const shutdown = timer.shutdown();
    end();
    await shutdown;
    expect(await state()).toMatchObject({ open: [], runs: 1 });
  });

  it('takes no run on a timer that is paused, or has lost the task', async (context) => {
    const options = { every: '1m', catchUp: 'all' };
    const [paused, removed, working] = [
      await join(context, options),
      await join(context, options),
      await join(context, options),
    ];
    paused.timer.pause();
    removed.timer.remove('a');
    await working.pass(6);
    await eventually(() => working.runs).toHaveLength(6);
    expect([paused.runs, removed.runs]).toEqual([[], []]);
    working.timer.stop();
    paused.timer.resume();
    await paused.pass(7);
    await eventually(() => paused.runs).toEqual([[7, 0]]);
  });

  it('takes any text as an id, and keeps such tasks apart', async (context) => {
    const { fleet, timer, pass } = await join(context);
    const ids = ['a:b', 'a%003ab', '123', 'format', '{x} *', '\ud83d', 'é'.repeat(300)];
    for (const id of ids) await fleet.add({ id, at: EPOCH, callback: noop });
    await pass(0);
    await eventually(() => timer.tasks.map(({ stats }) => stats.runs)).toEqual(ids.map(() => 1));
  });

  it('keeps a bounded number of keys, and lets few occurrences wait for a run that hangs', async (context) => {
    const callback = ({ run }) => run.number > 1200 && never();
    const { runs, pass, keys, state, prefix } = await join(
      context,
      { every: '1m', catchUp: 'all', callback },
      { maxCatchUp: 400 },
    );
    for (let round = 1; round <= 10; round++) {
      await pass(400);
      await eventually(() => runs.length).toBe(Math.min(1201, round * 400));
    }
    const lasting = [];
    for (const key of await keys())
      if ((await server.client.pttl(key)) === -1 && !/:\d+@\d+$/.test(key)) lasting.push(key);
    expect(lasting.length).toBeLessThan(12);
    expect(await server.client.llen(`${prefix}:queue:a.0:wait`)).toBeLessThanOrEqual(100);
    expect((await state()).open.length).toBeLessThanOrEqual(101);
    expect(await server.client.xlen(`${prefix}:queue:a.0:events`)).toBeLessThan(300);
    expect(await server.client.xlen(`${prefix}:log`)).toBeLessThan(2200);
  });

  it('reports an outage, keeps local tasks going, and catches up afterwards', async (context) => {
    const { runs, clock, events, add } = await join(context, { every: '1m' });
    const local = add({ id: 'local', at: EPOCH + MINUTE });
    await server.redis.stop();
    await eventually(events).toEqual(['error CONNECTION_FAILED']);
    await clock.advance(100 * MINUTE);
    await server.redis.start();
    expect(local.starts).toEqual([MINUTE]);
    await eventually(() => runs.slice(1)).toEqual([[100, 99]]);
  });

  it('goes on in a Redis that has lost its data, and restores the format and the limit', async (context) => {
    const { runs, pass, keys, prefix } = await join(context, { every: '1m' });
    await server.client.del(`tickwell:${context.task.id}:format`, ...(await keys()));
    await pass(1);
    await eventually(() => runs).toEqual([[1, 0]]);
    await eventually(() => server.client.get(`tickwell:${context.task.id}:format`)).toBe('2');
    await eventually(() => server.client.hget(`${prefix}:queue:a.0:meta`, 'concurrency')).toBe('1');
    expect(await server.client.hget(`${prefix}:definitions`, 'a')).toBe('{"every":60000}');
  });

  it('refuses what cannot hold across the fleet', async (context) => {
    const { fleet, timer, events } = await join(context, { every: '1m' });
    const refused = [{ when: noop }, { lead: true }, { backoff: noop }, { jitter: 5 }, { overlap: 'replace' }];
    for (const option of refused) {
      await expect(fleet.add({ id: 'b', every: 5, callback: noop, ...option })).rejects.toThrow(
        /cannot hold across a fleet/,
      );
    }
    await expect(fleet.add({ id: 'b', callback: noop })).rejects.toThrow(/needs every, schedule or at/);
    await expect(fleet.add({ id: 'b', every: { max: 9 }, callback: noop })).rejects.toThrow(/fixed/);
    await expect(fleet.add({ every: 5, callback: noop })).rejects.toMatchObject({ code: 'TASK_ID_REQUIRED' });
    await expect(fleet.add({ id: 'a', every: 5, callback: noop })).rejects.toMatchObject({ code: 'DUPLICATE_TASK_ID' });
    expect(() => (timer.get('a').enabled = false)).toThrow(/this replica alone/);
    expect([await timer.get('a').runNow(), events()]).toEqual([null, ['error a INVALID_OPTION']]);
    await fleet.close();
    await expect(fleet.add({ id: 'b', every: 5, callback: noop })).rejects.toThrow(/closed/);
    expect([timer.taskCount, await server.client.ping()]).toEqual([0, 'PONG']);
  });

  it('opens what format 1 has stored, and refuses a newer format', async (context) => {
    const prefix = `tickwell:${context.task.id}`;
    await server.client.set(`${prefix}:format`, '1');
    await server.client.zadd(`${prefix}:a:marks`, EPOCH - 3 * MINUTE, 'offered', EPOCH - 3 * MINUTE, 'taken');
    const { runs } = await join(context, { every: '1m' });
    await eventually(() => runs).toEqual([[0, 2]]);
    await server.client.set(`${prefix}:format`, '3');
    await expect(join(context)).rejects.toThrow(/stored in format "3"/);
  });
});
