import { isDeepStrictEqual } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { Budget } from '../../../src/add-ons/remote/server/budget.js';
import { until } from '../../support/machine.js';
import { fail, heapUsed, noop } from '../../support/setup.js';
import { connect, HELLO, open, serve, source, stateOf } from './support.js';

const manyTasks = (count, options) => Array.from({ length: count }, () => ({ callback: noop, ...options }));
const caughtUp = (client, timer) => {
  const state = stateOf(timer);
  return until(() => isDeepStrictEqual(client.snapshot, state));
};

/** Counts the events that a client or a timer hears, by name, and under `dropped` those it is told it has missed. */
function countEvents(emitter) {
  const counts = { all: 0, dropped: 0 };
  for (const name of Object.values(source.Event)) {
    counts[name] = 0;
    emitter.on(name, () => counts[name]++ + counts.all++);
  }
  emitter.on('snapshot', ({ dropped }) => (counts.dropped += dropped));
  return counts;
}

/** From now on, reading a task takes the server so many ms, whatever the machine. */
function slowDownReading(ms) {
  const { toJSON } = source.Task.prototype;
  const now = performance.now.bind(performance);
  const reading = { count: 0 };
  vi.spyOn(performance, 'now').mockImplementation(() => now() + reading.count * ms);
  vi.spyOn(source.Task.prototype, 'toJSON').mockImplementation(function () {
    reading.count++;
    return toJSON.call(this);
  });
  return reading;
}

describe('a budget', () => {
  it('allows 50 ms of work at once, and then its share of the time', () => {
    let now = 1000;
    vi.spyOn(performance, 'now').mockImplementation(() => now);
    const budget = new Budget({ share: 0.1, burst: 50 });
    const workFor = (duration) => {
      let worked = 0;
      for (const end = now + duration; now < end; now++) {
        if (budget.wait > 0) continue;
        budget.charge(1);
        worked++;
      }
      return worked;
    };
    expect([workFor(56), workFor(10_000)]).toEqual([56, 1000]);
  });

  it('is not used up by one interruption', () => {
    let now = 1000;
    vi.spyOn(performance, 'now').mockImplementation(() => now);
    const budget = new Budget({ share: 0.05, burst: 50 });
    budget.spend(() => (now += 5000));
    expect(budget.wait).toBe(0);
  });
});

describe('a busy timer', () => {
  it('sends fewer runs, says how many events it dropped, and still sends ticks and failures', async () => {
    const { timer, clock, url } = await serve();
    timer.add(manyTasks(1000)).add(() => fail('it broke'));
    const client = await connect(url);
    const [emitted, heard] = [countEvents(timer), countEvents(client)];
    await client.start();
    const reading = slowDownReading(1);
    await clock.advance(100);
    expect(reading.count).toBeLessThan(200);
    await clock.advance(200);
    await until(() => heard.all + heard.dropped >= emitted.all);
    expect(heard.all + heard.dropped).toBe(emitted.all);
    expect([heard.tick, heard.taskError]).toEqual([3, 3]);
    await caughtUp(client, timer);
  });

  it('stops hearing runs in a flood of them, and counts two events for each', async () => {
    const { timer, clock, url } = await serve();
    timer.add(manyTasks(2000));
    const client = await connect(url);
    const heard = countEvents(client);
    await client.start();
    await clock.advance(3000);
    const { number } = await client.runNow('a');
    expect(client.snapshot.tasks[0].stats.runs).toBe(number);
    // The end of a run is not counted if hearing stops just after its start.
    await until(() => Math.abs(heard.task + heard.taskEnd + heard.dropped - 2 * timer.taskRunCount) < 5);
    await caughtUp(client, timer);
    const before = heard.taskEnd;
    await until(async () => (await client.runNow('a')) && heard.taskEnd > before);
  });

  it('answers a question without making a snapshot for it', async () => {
    const { timer, clock, url } = await serve();
    timer.add(manyTasks(2000));
    const client = await connect(url);
    await client.start();
    const reading = slowDownReading(1);
    await clock.advance(1000);
    const before = reading.count;
    expect(await client.nextRuns('a')).toHaveLength(5);
    expect(reading.count - before).toBeLessThan(2000);
  });

  it('resolves a command only once the snapshot shows its effect', async () => {
    const { timer, clock, url } = await serve();
    timer.add(manyTasks(500)).start();
    const client = await connect(url);
    slowDownReading(0.1);
    for (const command of [() => client.disable('a'), () => client.enable('a'), () => client.pause()]) {
      await clock.advance(200);
      await command();
      expect(client.snapshot).toEqual(stateOf(timer));
    }
    expect(client.snapshot.state).toBe('paused');
  });
});

describe('a large snapshot', () => {
  it('is not made within start(), and is made once for all clients', async () => {
    const { timer, url } = await serve();
    timer.add(manyTasks(999, { every: '1h' }));
    const clients = await Promise.all([1, 2, 3].map(() => connect(url)));
    // Each command waits for any snapshot that its client still lacks.
    await Promise.all(clients.map((client) => client.enable('a')));
    const reading = slowDownReading(0.05);
    timer.start();
    expect(reading.count).toBe(100);
    await until(() => clients.every(({ snapshot }) => snapshot.tasks[999].nextRunAt));
    expect(reading.count).toBe(1000);
    for (const client of clients) expect(client.snapshot).toEqual(stateOf(timer));
  });

  it.each([
    [{ earlyBeats: true }, ['beat', 'snapshot']],
    [{}, ['snapshot']],
  ])('is announced to a client whose hello has %o with %j', async (fields, types) => {
    const { timer, url } = await serve();
    timer.add(manyTasks(999));
    slowDownReading(0.05);
    const { received } = await open(url, JSON.stringify({ ...JSON.parse(HELLO), ...fields }));
    await until(() => received.length >= types.length);
    expect(received.map((text) => JSON.parse(text).type)).toEqual(types);
  });

  it('undoes nothing that happened while it was being made', async () => {
    const { timer, url } = await serve();
    timer.add(manyTasks(999, { every: '1h' }));
    const client = await connect(url);
    slowDownReading(0.05);
    const arrived = new Promise((resolve) => client.on('snapshot', () => resolve(client.snapshot)));
    timer.start();
    timer.get('a').enabled = false;
    timer.remove('task1').remove('task2').remove('task900').add({ id: 'task2', every: '2h', callback: noop });
    expect(await arrived).toEqual(stateOf(timer));
  });
});

describe('a client that does not read', () => {
  /** Long ids fill the network's buffers with few events. */
  async function fallBehind() {
    const served = await serve();
    const bare = await open(served.url, HELLO);
    await until(() => bare.received.length);
    bare.socket.pause();
    served.timer.add({ id: 'x'.repeat(200_000), callback: noop }).start();
    // With the real clock held still, no budget is used up.
    const stillClock = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
    await served.clock.advance(5000);
    return { ...served, ...bare, stillClock };
  }

  it('has no more than a bounded backlog, and then gets the state', async () => {
    const { clock, socket, received, stillClock } = await fallBehind();
    const memory = () => heapUsed() + process.memoryUsage().external;
    const before = memory();
    await clock.advance(10_000);
    await until(() => memory() - before < 3e6);
    stillClock.mockRestore();
    socket.resume();
    const last = await until(() => received.findLast((text) => /"dropped":[1-9]/.test(text)));
    expect(JSON.parse(last).snapshot.tickCount).toBe(150);
  });

  it('is refused the answers to its questions, which would pile up', async () => {
    const { timer, socket, received, stillClock } = await fallBehind();
    stillClock.mockRestore();
    socket.send(JSON.stringify({ type: 'command', id: 1, command: 'nextRuns', task: 'a' }));
    socket.send(JSON.stringify({ type: 'command', id: 2, command: 'pause' }));
    await until(() => timer.state === 'paused');
    socket.resume();
    const answer = await until(() => received.find((text) => text.startsWith('{"type":"result","id":1')));
    expect(JSON.parse(answer).error.message).toMatch(/^nextRuns: this client is over 1 MiB behind/);
  });

  it('gets the result of pause() after a snapshot that says paused', async () => {
    const { timer, socket, received, stillClock } = await fallBehind();
    stillClock.mockRestore();
    socket.send(JSON.stringify({ type: 'command', id: 1, command: 'pause' }));
    await until(() => timer.state === 'paused');
    socket.resume();
    await until(() => received.at(-1).startsWith('{"type":"result"'));
    expect(JSON.parse(received.at(-2))).toMatchObject({ type: 'snapshot', snapshot: { state: 'paused' } });
  });
});
