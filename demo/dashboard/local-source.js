// A source is what the dashboard shows and steers: `snapshot`, `on`, `off`, and the commands of a remote client.
// This one wraps a timer in the page, and can also do what a remote client may not.
import { Event, TaskTimer } from 'tickwell';
import { workerClock } from 'tickwell/browser';
import { cron } from 'tickwell/cron';

const wait = (ms, signal) =>
  new Promise((resolve, reject) => {
    const handle = setTimeout(resolve, ms);
    signal.addEventListener('abort', () => {
      clearTimeout(handle);
      reject(signal.reason);
    });
  });

const WORK = {
  quick: () => {},
  slow: ({ signal }) => wait(600 + Math.random() * 900, signal),
  async flaky({ run, signal }) {
    await wait(150, signal);
    // Every third run fails for good, and the run before it only at first.
    if (run.number % 3 === 0 || (run.number % 3 === 2 && run.attempt === 1)) throw new Error('503 Service Unavailable');
  },
};

const CADENCES = {
  // Text that is no number goes in as it is, for the library to refuse.
  ticks: (text) => ({ tickInterval: text.trim() && Number.isFinite(Number(text)) ? Number(text) : text }),
  duration: (text) => ({ every: text }),
  cron: (text) => ({ schedule: cron(text) }),
};

export class LocalSource {
  #listeners = new Map(Object.values(Event).map((name) => [name, new Set()]));
  #timer = this.#makeTimer({ interval: 100 });
  #switching = Promise.resolve();

  constructor() {
    this.#timer.add([
      { id: 'heartbeat', tickInterval: 5, callback: WORK.quick },
      { id: 'slow-poll', every: '1s', callback: WORK.slow },
      { id: 'flaky-api', every: '1.2s', retry: { times: 1, delay: '400ms' }, callback: WORK.flaky },
      { id: 'report', schedule: cron('*/5 * * * * *'), callback: WORK.quick },
    ]);
  }

  get snapshot() {
    return this.#timer.toJSON();
  }

  on = (name, listener) => this.#listeners.get(name)?.add(listener);
  off = (name, listener) => this.#listeners.get(name)?.delete(listener);
  start = () => this.#timer.start();
  pause = () => this.#timer.pause();
  resume = () => this.#timer.resume();
  stop = () => this.#timer.stop();
  runNow = (id) => this.#timer.get(id).runNow();
  enable = (id) => this.#timer.get(id).update({ enabled: true });
  disable = (id) => this.#timer.get(id).update({ enabled: false });
  remove = (id) => this.#timer.remove(id);

  add({ id, kind, cadence, work }) {
    this.#timer.add({ id: id.trim(), ...CADENCES[kind](cadence), callback: WORK[work] });
  }

  setInterval(interval) {
    this.#timer.interval = interval;
  }

  /** A timer keeps its clock for life, so the tasks move to a new one. */
  setWorkerClock(isOn) {
    this.#switching = this.#switching.then(async () => {
      const old = this.#timer;
      const { state } = old;
      await old.shutdown();
      const { tasks, interval } = old;
      old.removeAllListeners().reset();
      this.#timer = this.#makeTimer({ interval, clock: isOn ? workerClock() : undefined }).add(tasks);
      if (state === 'running' || state === 'paused') this.#timer.start();
      if (state === 'paused') this.#timer.pause();
    });
    return this.#switching;
  }

  #makeTimer(options) {
    const timer = new TaskTimer(options);
    for (const [name, listeners] of this.#listeners) {
      timer.on(name, (event) => {
        for (const listener of listeners) listener(event);
      });
    }
    return timer;
  }
}
