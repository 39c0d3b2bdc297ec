// A source is what the dashboard shows and steers: it has the members of a remote client.
// This one wraps a timer in the page with the class that `expose` uses, and can also do what a client may not.
import { Event, TaskTimer } from 'tickwell';
import { workerClock } from 'tickwell/browser';
import { cron } from 'tickwell/cron';
import { history } from 'tickwell/extras';
import { TimerTasks } from '../../src/add-ons/remote/tasks/timer-tasks.js';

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
    // Of three runs, the first fails for good, and the second only at first.
    if (run.number % 3 === 1 || (run.number % 3 === 2 && run.attempt === 1)) throw new Error('503 Service Unavailable');
  },
  hanging: () => new Promise(() => {}),
};

const CADENCES = {
  // Text that is no number goes in as it is, for the library to refuse.
  ticks: (text) => ({ tickInterval: text.trim() && Number.isFinite(Number(text)) ? Number(text) : text }),
  duration: (text) => ({ every: text }),
  cron: (text) => ({ schedule: cron(text) }),
};

export class LocalSource {
  setup = { readOnly: false, history: true, fleet: false };
  #listeners = new Map(Object.values(Event).map((name) => [name, new Set()]));
  #timer;
  #history;
  #tasks;
  #switching = Promise.resolve();

  /** Makes the timer, with four tasks. The other members work once this has resolved. */
  open() {
    return this.#makeTimer({ interval: 100 }, [
      { id: 'heartbeat', tickInterval: 5, callback: WORK.quick },
      { id: 'slow-poll', every: '1s', callback: WORK.slow },
      { id: 'flaky-api', every: '5s', lead: true, retry: { times: 1, delay: '2s' }, callback: WORK.flaky },
      { id: 'report', schedule: cron('*/5 * * * * *'), callback: WORK.quick },
    ]);
  }

  get snapshot() {
    return this.#timer.toJSON();
  }

  get now() {
    return Date.now();
  }

  on = (name, listener) => this.#listeners.get(name)?.add(listener);
  off = (name, listener) => this.#listeners.get(name)?.delete(listener);
  start = () => this.#timer.start();
  pause = () => this.#timer.pause();
  resume = () => this.#timer.resume();
  stop = () => this.#timer.stop();
  healthOf = (id) => this.#tasks.healthOf(id);
  history = (id) => this.#tasks.history(id);
  nextRuns = (id) => this.#tasks.nextRuns(id);
  runNow = (id) => this.#tasks.runNow(id);
  abort = (id) => this.#tasks.abort(id);
  enable = (id) => this.#tasks.setEnabled(id, true);
  disable = (id) => this.#tasks.setEnabled(id, false);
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
      // A run that hangs would otherwise keep the old timer for ever.
      for (const { id } of old.tasks) this.abort(id);
      await old.shutdown();
      await this.#history.close();
      this.#tasks.close();
      const { tasks, interval } = old;
      old.removeAllListeners().reset();
      await this.#makeTimer({ interval, clock: isOn ? workerClock() : undefined }, tasks);
      if (state === 'running' || state === 'paused') this.#timer.start();
      if (state === 'paused') this.#timer.pause();
    });
    return this.#switching;
  }

  async #makeTimer(options, tasks) {
    const timer = new TaskTimer(options).add(tasks);
    this.#history = await history(timer);
    this.#tasks = new TimerTasks(timer, this.#history);
    this.#timer = timer;
    for (const [name, listeners] of this.#listeners) {
      timer.on(name, (event) => {
        for (const listener of listeners) listener(event);
      });
    }
  }
}
