// Each library behind the same calls. `ticker(ms, onTick)` returns the function that starts it.
// `scheduler(ms, heard)` gives `add(index, workload, callback)`, `remove(what add returned)` and `start()`.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const require = createRequire(import.meta.url);

/** For a library with one timer that runs all tasks. */
const oneTimer = ({ TaskTimer }, options) => ({
  ticker(interval, onTick) {
    const timer = new TaskTimer({ interval, ...options }).on('tick', onTick);
    return () => timer.start();
  },
  scheduler(interval, heard) {
    const timer = new TaskTimer({ interval, ...options });
    if (heard) timer.on(heard, () => {});
    return {
      add(index, workload, callback) {
        const id = `t${index}`;
        timer.add({ id, ...workload.options(workload.period(index)), callback });
        return id;
      },
      remove: (id) => timer.remove(id),
      start: () => timer.start(),
    };
  },
});

/** For a library that repeats each function by itself. */
const timerEach = (repeat, cancel) => ({
  ticker: (interval, onTick) => () => repeat(onTick, interval),
  scheduler: (interval) => ({
    add: (index, { period, byHand }, callback) => repeat(byHand?.(callback) ?? callback, period(index) * interval),
    remove: cancel,
    start() {},
  }),
});

export const CONTENDERS = {
  tickwell: async () => oneTimer(await import('tickwell')),
  "tickwell 'high'": async () => oneTimer(await import('tickwell'), { precision: 'high' }),
  'release 8d429db': async () =>
    oneTimer(await import(pathToFileURL(join(process.env.RELEASE_FOLDER, 'node_modules/tickwell/dist/index.js')))),
  setInterval: () => timerEach(setInterval, clearInterval),
  tasktimer: () => oneTimer(require('tasktimer')),
  driftless() {
    const { setDriftlessInterval, clearDriftless } = require('driftless');
    return timerEach(setDriftlessInterval, clearDriftless);
  },
  'toad-scheduler'() {
    const { SimpleIntervalJob, Task, ToadScheduler } = require('toad-scheduler');
    const scheduler = new ToadScheduler();
    let count = 0;
    const repeat = (callback, milliseconds) => {
      const id = `t${count++}`;
      scheduler.addSimpleIntervalJob(new SimpleIntervalJob({ milliseconds }, new Task(id, callback), { id }));
      return id;
    };
    return timerEach(repeat, (id) => scheduler.removeById(id));
  },
};
