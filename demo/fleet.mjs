// Three replicas share one task. Needs a Redis:  node demo/fleet.mjs redis://127.0.0.1:6379
import { fork } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { TaskTimer } from 'tickwell';
import { joinFleet } from 'tickwell/fleet';

const [, script, connection, replica] = process.argv;

if (!connection) {
  console.error('Start a Redis (redis-server), then: node demo/fleet.mjs redis://127.0.0.1:6379');
  process.exitCode = 1;
} else if (!replica) {
  console.log('Replicas A, B and C each add the same task. They leave after 3, 5 and 7 s.');
  for (const name of 'ABC') {
    fork(script, [connection, name]).on('exit', (code) => {
      process.exitCode ||= code;
    });
  }
} else {
  const timer = new TaskTimer().start();
  const fleet = await joinFleet(timer, { name: 'demo', connection });
  await fleet.add({
    id: 'send mail',
    every: '500ms',
    callback: ({ run }) => console.log(`${new Date(run.scheduledAt).toISOString()} ran on ${replica}`),
  });
  await sleep({ A: 3000, B: 5000, C: 7000 }[replica]);
  await fleet.close();
  timer.stop();
  console.log(`${replica} has left.`);
}
