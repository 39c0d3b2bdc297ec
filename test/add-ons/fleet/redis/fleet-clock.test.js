import { expect, it, vi } from 'vitest';
import { FleetClock } from '../../../../src/add-ons/fleet/redis/fleet-clock.js';
import { describeWith } from '../../../support/needs.js';
import { REDIS } from '../../../support/redis.js';
import { HOUR } from '../../../support/setup.js';
import { useRedis } from '../manual.js';

describeWith(REDIS, 'redis-server', "a replica's comparison with Redis's clock", () => {
  const { server } = useRedis();

  /** A replica whose clock is `skew` ms ahead of Redis's. `onReply` is called before it reads a reply. */
  function replicaOf({ task }, skew = 0) {
    const replica = { skew, errors: [], onReply() {} };
    replica.clock = new FleetClock({
      client: { eval: (...args) => server.client.eval(...args).finally(() => replica.onReply()) },
      key: task.id,
      clock: { wallTime: () => Date.now() + replica.skew },
      reportError: (error) => replica.errors.push(error),
    });
    replica.compare = () => replica.clock.compare({ mayConfirm: true });
    return replica;
  }

  it('does not take a replica for wrong that was blocked while the reply came', async (context) => {
    const [other, blocked] = [replicaOf(context), replicaOf(context)];
    await Promise.all([other.compare(), blocked.compare()]);
    const now = performance.now.bind(performance);
    blocked.onReply = () => {
      blocked.skew = 60_000;
      vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
    };
    await blocked.compare();
    expect([blocked.clock.isWrong, blocked.errors]).toEqual([false, []]);
  });

  it('confirms nothing by a command that was held up for as long as the clock is ahead', async (context) => {
    const [heldUp, other] = [replicaOf(context, HOUR), replicaOf(context, HOUR)];
    await heldUp.compare();
    // Redis's clock has moved on by an hour when the command arrives. To its script, ours is then an hour earlier.
    const send = server.client.eval.bind(server.client);
    vi.spyOn(server.client, 'eval').mockImplementationOnce((...args) =>
      send(...args.slice(0, -1), args.at(-1) && args.at(-1) - HOUR),
    );
    await heldUp.compare();
    await other.compare();
    expect([other.clock.isWrong, other.errors]).toEqual([false, []]);
  });

  it("counts no confirmation from before Redis's clock was set back", async (context) => {
    await server.client.zadd(context.task.id, Date.now() + HOUR, 'other');
    const replica = replicaOf(context, HOUR);
    await replica.compare();
    expect([replica.clock.isWrong, replica.errors]).toEqual([false, []]);
  });

  it('lets replicas run again if all their clocks have jumped together', async (context) => {
    const replicas = [replicaOf(context), replicaOf(context)];
    const compareAll = () => Promise.all(replicas.map((replica) => replica.compare()));
    await compareAll();
    for (const replica of replicas) replica.skew = HOUR;
    expect(replicas.map(({ clock }) => clock.isWrong)).toEqual([true, true]);
    for (let round = 0; round < 6; round++) await compareAll();
    expect(replicas.map(({ clock }) => clock.isWrong)).toEqual([false, false]);
  });
});
