// What `npm start` runs: a short timer in the terminal, then the dashboard.
import { setTimeout as sleep } from 'node:timers/promises';
import { TaskTimer } from 'tickwell';
import { serveDemo } from './serve.mjs';

const timer = new TaskTimer({ interval: '200ms', stopOnCompleted: true });
const say = (text) => console.log(`${timer.runningTime.toFixed(0).padStart(6)} ms  ${text}`);

function stall() {
  say('          stall: blocking the thread for 700 ms');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
}

timer.on('tick', ({ tick, lateness, replayed }) => {
  say(`tick ${String(tick).padEnd(4)} ${lateness.toFixed(1)} ms late${replayed ? ', replayed' : ''}`);
});
timer.add([
  {
    id: 'blink',
    tickInterval: 3,
    totalRuns: 4,
    callback: (task) => say(`          blink: run ${task.currentRuns} of 4`),
  },
  { id: 'poll', every: '1s', totalRuns: 2, callback: () => sleep(50).then(() => say('          poll: answered')) },
  { id: 'stall', delay: '1.2s', callback: stall },
]);

console.log('A 200 ms timer with three tasks. One blocks the thread, and the timer catches up.\n');
await new Promise((resolve) => timer.on('stopped', resolve).start());
console.log(`\n${timer.tickCount} ticks in ${timer.runningTime.toFixed(0)} ms, ${timer.stats.missed} missed.`);

const { url } = await serveDemo(Number(process.env.PORT ?? 4173));
console.log(`\nThe dashboard is at ${url} (Ctrl-C ends it)`);
console.log(`A clock, a countdown, a stopwatch and a poll are at ${url}lite.html`);
