// 1,000 requests a second over 20 lanes, for 10 s, against a server of its own:  node demo/load.mjs
import { once } from 'node:events';
import { Agent, createServer, get } from 'node:http';
import { TaskTimer } from 'tickwell';

const RATE = 1000;
const SECONDS = 10;

let received = 0;
const server = createServer((_, response) => response.end(String(++received))).listen(0, '127.0.0.1');
await once(server, 'listening');
const target = { host: '127.0.0.1', port: server.address().port, agent: new Agent({ keepAlive: true }) };

const timer = new TaskTimer({ interval: '100ms', stopOnCompleted: true });
timer.add({
  id: 'load',
  rate: RATE,
  concurrency: 20,
  // The last tick's share is released at 10 s, and has until the next tick to start.
  duration: SECONDS * 1000 + timer.interval / 2,
  callback: (_, done) => get(target, (response) => response.resume().on('end', done)).on('error', done),
});
await new Promise((resolve) => timer.on('stopped', resolve).start());

const { failures, skipped } = timer.get('load').stats;
const seconds = (timer.runningTime / 1000).toFixed(2);
const share = ((100 * received) / (RATE * SECONDS)).toFixed(2);
console.log(`${received} requests in ${seconds} s: ${share}% of the rate (${skipped} skipped, ${failures} failed).`);
server.close().closeAllConnections();
