// One replica, in a process of its own. It reports its runs and events to its parent.
import { setTimeout as sleep } from 'node:timers/promises';
import { TaskTimer } from 'tickwell';
import { joinFleet } from 'tickwell/fleet';

const { connection, name, skew = 0, tasks } = JSON.parse(process.argv[2]);
const realNow = Date.now;
Date.now = () => realNow() + skew;

const timer = new TaskTimer(50).start();
timer.on('error', ({ error }) => process.send({ type: 'error', code: error.code, message: error.message }));
timer.on('taskSkipped', ({ reason, count }) => process.send({ type: 'skip', reason, count }));
timer.on('taskCompleted', () => process.send({ type: 'completed' }));

const fleet = await joinFleet(timer, { name, connection });
for (const options of tasks) {
  await fleet.add({
    ...options,
    async callback({ id, data, run }) {
      process.send({ type: 'start', id, time: run.scheduledAt, missed: run.missed, at: realNow() });
      if (data) await sleep(data);
      process.send({ type: 'end', id, time: run.scheduledAt, at: realNow() });
    },
  });
}
process.send({ type: 'ready' });
process.once('message', async () => {
  await fleet.close();
  timer.stop();
  process.disconnect();
});
