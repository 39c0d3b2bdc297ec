// Replicas in processes of their own, on real clocks.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { ROOT, start, until } from '../../support/machine.js';
import { startRedis } from '../../support/redis.js';

const PROGRAM = readFileSync(new URL('replica.mjs', import.meta.url), 'utf8');

export const series = (first, step, length) => Array.from({ length }, (_, index) => first + index * step);

/** The replicas of one test, and all that they have reported. They are killed when the test ends. */
export function fleetOf({ expect, onTestFinished }, connection) {
  const news = [];
  const heard = (type, id) => news.filter((message) => message.type === type && (!id || message.id === id));
  const times = (type, id) =>
    heard(type, id)
      .map(({ time }) => time)
      .sort();

  /** With `folder`, the replica runs the tickwell that is installed there. */
  async function replica(tasks, { skew, folder = ROOT } = {}) {
    const child = start(process.execPath, ['--input-type=module', '--eval', PROGRAM], {
      cwd: folder,
      env: { ...process.env, REPLICA: JSON.stringify({ connection, name: 'test', skew, tasks }) },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    // As it is not enumerable, a test that fails does not print the whole process.
    child.on('message', (message) => news.push(Object.defineProperty(message, 'child', { value: child })));
    onTestFinished(() => child.kill('SIGKILL'));
    await until(() => heard('ready').some((message) => message.child === child) || child.exitCode !== null);
    if (child.exitCode !== null) throw new Error(await child.ended.then(() => child.output));
    return child;
  }

  /** Calls a method of a replica's fleet. */
  async function call(child, method, ...args) {
    const key = randomUUID();
    child.send({ call: method, args, key });
    const { value, error } = await until(() => heard('answer').find((answer) => answer.key === key));
    if (error) throw new Error(error);
    return value;
  }

  /** Each must end by itself, in silence, which shows that nothing is left open. */
  async function closeAll(replicas) {
    for (const child of replicas) child.send('close');
    for (const child of replicas) {
      await until(() => child.exitCode !== null, 15_000);
      expect([child.exitCode, child.output]).toEqual([0, '']);
    }
  }

  /** Of a task's times from its first run through `last`, those that did not start, and those that started twice. */
  function lostAndDoubled({ id, every }, last) {
    const started = times('start', id);
    const known = new Set(started);
    const due = series(started[0], every, Math.floor((last - started[0]) / every) + 1);
    return {
      lost: due.filter((time) => !known.has(time)),
      doubled: started.filter((time, index) => time === started[index - 1]),
    };
  }

  /** Waits until each task has run for a time that is `ms` from now, closes the replicas, and counts. */
  async function expectEachOnce(tasks, replicas, ms = 500) {
    const last = Date.now() + ms;
    await until(() => tasks.every(({ id }) => times('end', id).at(-1) >= last), 45_000);
    const count = () => tasks.map((task) => lostAndDoubled(task, last));
    const none = tasks.map(() => ({ lost: [], doubled: [] }));
    // With several lanes, an earlier time may start a moment after a later one.
    await expect.poll(count, { timeout: 15_000 }).toEqual(none);
    await closeAll(replicas);
    expect(count()).toEqual(none);
    expect(heard('skip')).toEqual([]);
  }

  const three = (tasks, options) => Promise.all([1, 2, 3].map(() => replica(tasks, options)));
  return { heard, times, replica, three, call, closeAll, expectEachOnce };
}

/** One Redis for one test, with those lines of redis.conf, and what `fleetOf` gives. */
export async function onOneRedis(context, ...settings) {
  const redis = await serversFor(context, startRedis(...settings));
  return { redis, expect: context.expect, ...fleetOf(context, redis.url) };
}

/** Starts servers for one test. */
export async function serversFor({ onTestFinished }, starting) {
  const servers = await starting;
  onTestFinished(() => servers.remove());
  return servers;
}
