// A small service with a dashboard:  node demo/service.mjs
import { randomBytes } from 'node:crypto';
import { TaskTimer } from 'tickwell';
import { command, loadTasks, shutdownOnSignal } from 'tickwell/node';
import { expose } from 'tickwell/remote';

const timer = new TaskTimer('250ms');
timer.add(await loadTasks(new URL('jobs', import.meta.url)));
timer.add({ id: 'node-version', every: '4s', callback: command(process.execPath, ['--version']) });
timer.start();
shutdownOnSignal(timer);

const token = process.env.TOKEN ?? randomBytes(18).toString('base64url');
const { url, dashboardUrl } = await expose(timer, { token, port: process.env.PORT ?? 4174, dashboard: true });
console.log(`Open ${dashboardUrl} and enter the token, or attach the demo's page to the address.`);
console.log(`  Address: ${url}\n  Token:   ${token}`);
