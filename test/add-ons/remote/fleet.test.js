import { expect, it, onTestFinished, vi } from 'vitest';
import { cron } from '../../../src/add-ons/cron/index.js';
import { history } from '../../../src/add-ons/extras/index.js';
import { fleetExtensionOf } from '../../../src/add-ons/fleet/extension.js';
import { describeWith } from '../../support/needs.js';
import { REDIS } from '../../support/redis.js';
import { EPOCH, fail, MINUTE, never, noop } from '../../support/setup.js';
import { eventually, useRedis } from '../fleet/manual.js';
import { connect, HELLO, open, source, token } from './support.js';

describeWith(REDIS, 'redis-server', 'an exposed fleet', () => {
  const { join } = useRedis();

  /** Exposes a replica, and connects a client. `task()` gives the task "a" as the client has it. */
  async function watch({ timer, fleet }, options) {
    const exposed = await source.expose(timer, { token, port: 0, fleet, ...options });
    onTestFinished(() => exposed.close());
    const client = await connect(exposed.url);
    return { client, url: exposed.url, task: () => client.snapshot.tasks.find(({ id }) => id === 'a') };
  }

  it("lists the tasks that this replica cannot run beside the timer's own, without their data", async (context) => {
    const worker = await join(context);
    const schedule = cron('0 3 * * *', { timezone: 'UTC' });
    await worker.fleet.add({ id: 'a', handler: 'h', schedule, timeout: '1m', data: 'SECRET' });
    const viewer = await join(context);
    viewer.timer.add({ id: 'own', every: '2h', callback: noop });
    const { client, task, url } = await watch(viewer);
    const [listed] = await worker.fleet.list();
    expect(client.snapshot.tasks.map(({ id }) => id)).toEqual(['own', 'a']);
    expect(task()).toMatchObject({
      description: schedule.description,
      status: 'idle',
      enabled: true,
      timeout: MINUTE,
      nextRunAt: listed.nextRunAt.toJSON(),
    });
    expect([client.healthOf('own'), client.healthOf('a')]).toEqual([{}, { fleet: 'elsewhere' }]);
    expect(await client.nextRuns('a')).toEqual([0, 1, 2, 3, 4].map((days) => +listed.nextRunAt + days * 1440 * MINUTE));
    expect(await client.runNow('own')).toMatchObject({ reason: 'manual' });
    const { received } = await open(url, HELLO);
    await eventually(() => received.length).toBe(1);
    expect(received[0]).not.toContain('SECRET');
  });

  it.for(['here', 'elsewhere'])('runs, aborts and disables a task that runs %s', async (where, context) => {
    const steps = [() => fail('it broke'), never];
    const worker = await join(context, { every: '1d', callback: () => steps.shift()() });
    const { client, task } = await watch(where === 'here' ? worker : await join(context));

    expect(await client.runNow('a')).toBeNull();
    await eventually(() => client.healthOf('a')).toEqual({
      lastRun: { outcome: 'failed', startedAt: EPOCH, duration: 0, error: 'it broke' },
      recent: 'f',
      fleet: where,
    });

    await client.runNow('a');
    await eventually(() => worker.timer.get('a').status).toBe('running');
    await eventually(() => client.healthOf('a').currentRun).toEqual({
      startedAt: EPOCH,
      attempt: 1,
      period: 1440 * MINUTE,
      isElsewhere: where === 'elsewhere' || undefined,
    });
    await client.abort('a');
    await eventually(() => [task().status, client.healthOf('a').recent]).toEqual(['idle', 'af']);
    expect(worker.timer.get('a').signal.aborted).toBe(true);
    expect(await client.history('a')).toMatchObject([{ outcome: 'aborted' }, { error: { message: 'it broke' } }]);

    await client.disable('a');
    expect(task()).toMatchObject({ status: 'disabled', enabled: false });
    await eventually(() => worker.timer.get('a').enabled).toBe(false);
    await client.enable('a');
    expect(task().status).toBe('idle');
  });

  it.for(['here', 'elsewhere'])('follows the coming and going of a task that runs %s', async (where, context) => {
    const [viewer, other] = [await join(context), await join(context)];
    if (where === 'here') viewer.fleet.handle('h', noop);
    const { client, task } = await watch(viewer);
    await other.fleet.add({ id: 'a', handler: 'h', every: '1d' });
    await eventually(() => client.healthOf('a')).toEqual({ fleet: where });
    await other.fleet.update('a', { every: '2d' });
    await eventually(() => task().every).toBe(2880 * MINUTE);
    await other.fleet.remove('a');
    await eventually(task).toBeUndefined();
    await expect(client.runNow('a')).rejects.toMatchObject({ code: 'NO_SUCH_TASK' });
  });

  it('counts a late run on another replica from its start, not from when it was due', async (context) => {
    const worker = await join(context, { at: new Date(EPOCH + MINUTE), callback: never });
    const viewer = await join(context);
    const { client } = await watch(viewer);
    await viewer.pass(30);
    await worker.pass(30);
    await eventually(() => client.healthOf('a').currentRun?.startedAt).toBe(EPOCH + 30 * MINUTE);
  });

  it("joins this replica's history, with its stacks, to the runs of the others", async (context) => {
    const viewer = await join(context, { every: '1m', callback: () => fail('it broke') });
    const { client } = await watch(viewer, { history: await history(viewer.timer) });
    await viewer.pass(1);
    await eventually(async () => (await viewer.state()).runs).toBe(1);
    viewer.timer.stop();
    const other = await join(context, { every: '1m' });
    await other.pass(2);
    await eventually(() => client.history('a')).toMatchObject([
      { outcome: 'succeeded', scheduledAt: EPOCH + 2 * MINUTE, attempt: 0 },
      { outcome: 'failed', attempt: 1, error: { stack: expect.stringContaining('fleet.test.js') } },
    ]);
  });

  it('lets the thread go while it takes in many tasks, and then has them all', async (context) => {
    const { timer, fleet } = await join(context);
    await Promise.all(Array.from({ length: 250 }, (_, id) => fleet.add({ id: `t${id}`, handler: 'h', every: '1d' })));
    const extension = fleetExtensionOf(fleet);
    const { get } = extension;
    let inARow = 0;
    let most = 0;
    vi.spyOn(extension, 'get').mockImplementation((id) => {
      if (!inARow) queueMicrotask(() => (inARow = 0));
      most = Math.max(most, ++inARow);
      return get(id);
    });
    const exposed = await source.expose(timer, { token, port: 0, fleet });
    onTestFinished(() => exposed.close());
    expect(most).toBe(100);
    expect((await connect(exposed.url)).snapshot.tasks).toHaveLength(250);
  });

  it("refuses another timer's fleet, and what is no fleet", async (context) => {
    const { timer, fleet } = await join(context);
    await expect(source.expose(new source.TaskTimer(), { token, port: 0, fleet })).rejects.toThrow(/another timer/);
    await expect(source.expose(timer, { token, port: 0, fleet: Promise.resolve(fleet) })).rejects.toThrow(
      /must be what await joinFleet\(timer, options\) gives/,
    );
  });
});
