// One replica, in a process of its own. It reports its runs and events to its parent.
// A task's `data` is the ms that its runs take. If it is negative, they ignore their signal.
// The same file runs on a release, from that one's folder.
import { setTimeout as sleep } from 'node:timers/promises';
import { TaskTimer } from 'tickwell';
import { joinFleet } from 'tickwell/fleet';

let { connection, name, skew = 0, tasks } = JSON.parse(process.env.REPLICA);
const realNow = Date.now;
Date.now = () => realNow() + skew;

const timer = new TaskTimer(50).start();
timer.on('error', ({ error }) => process.send({ type: 'error', code: error.code, message: error.message }));
timer.on('taskSkipped', ({ task, reason, count }) => process.send({ type: 'skip', id: task.id, reason, count }));
timer.on('taskCompleted', ({ task }) => process.send({ type: 'completed', id: task.id }));

async function callback({ id, data, run }) {
  const time = run.scheduledAt;
  process.send({ type: 'start', id, time, missed: run.missed, at: realNow() });
  try {
    if (data) await sleep(Math.abs(data), undefined, { signal: data > 0 ? run.signal : undefined });
    process.send({ type: 'end', id, time, at: realNow() });
  } catch {
    process.send({ type: 'aborted', id, time });
  }
}

/** Calls a method of the fleet. `add` gets the callback, unless it names a handler. */
function call({ call: method, args }) {
  if (method === 'add' && !args[0].handler) args[0].callback = callback;
  return fleet[method](...args).then(
    (value) => ({ value }),
    (error) => ({ error: error.message }),
  );
}

const fleet = await joinFleet(timer, { name, connection });
await Promise.all(tasks.map((options) => fleet.add({ ...options, callback })));
process.send({ type: 'ready' });
process.on('message', async (message) => {
  if (message === 'usage') return process.send({ type: 'usage', ...process.cpuUsage() });
  if (message.skew !== undefined) return void ({ skew } = message);
  if (message.call) return process.send({ type: 'answer', key: message.key, ...(await call(message)) });
  await fleet.close();
  timer.stop();
  process.disconnect();
});
