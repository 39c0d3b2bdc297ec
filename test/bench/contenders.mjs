// Each library behind the same two calls. `ticker(ms, onTick)` returns the function that starts it.
// `tasks(ms, periods, callback)` makes a task per period, counted in intervals, and starts them.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

function onTicks(load, options, cadence = (period) => ({ tickInterval: period })) {
  return async () => {
    const { TaskTimer } = await load();
    return {
      ticker(interval, onTick) {
        const timer = new TaskTimer({ interval, ...options }).on('tick', onTick);
        return () => timer.start();
      },
      tasks(interval, periods, callback) {
        const timer = new TaskTimer({ interval, ...options });
        periods.forEach((period, index) => {
          timer.add({ id: `task-${index}`, ...cadence(period, interval), callback });
        });
        return timer.start();
      },
    };
  };
}

const oneEach = (repeat) => ({
  ticker: (interval, onTick) => () => repeat(interval, onTick),
  tasks: (interval, periods, callback) => periods.map((period) => repeat(period * interval, callback)),
});

const tickwell = () => import('tickwell');

export const CONTENDERS = {
  tickwell: onTicks(tickwell),
  "tickwell 'high'": onTicks(tickwell, { precision: 'high' }),
  'tickwell every': onTicks(tickwell, {}, (period, interval) => ({ every: period * interval })),
  'tickwell timeout': onTicks(tickwell, {}, (period) => ({ tickInterval: period, timeout: 1000 })),
  setInterval: () => oneEach((ms, callback) => setInterval(callback, ms)),
  tasktimer: onTicks(() => require('tasktimer')),
  driftless() {
    const { setDriftlessInterval } = require('driftless');
    return oneEach((ms, callback) => setDriftlessInterval(callback, ms));
  },
  'toad-scheduler'() {
    const { SimpleIntervalJob, Task, ToadScheduler } = require('toad-scheduler');
    const scheduler = new ToadScheduler();
    let count = 0;
    return oneEach((milliseconds, callback) => {
      const id = `task-${count++}`;
      scheduler.addSimpleIntervalJob(new SimpleIntervalJob({ milliseconds }, new Task(id, callback), { id }));
      return scheduler;
    });
  },
};
