import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT, run, writeFiles } from '../../support/machine.js';
import { installPacked } from '../../support/package.js';

const APP = `
  import { TaskTimer } from 'tickwell';
  import { history } from 'tickwell/extras';
  import { joinFleet } from 'tickwell/fleet';
  import { expose } from 'tickwell/remote';
  import { connect } from 'tickwell/remote/client';

  const timer = new TaskTimer();
  const fleet = await joinFleet(timer, { name: '', connection: '' });
  export const remote = await expose(timer, { token: '', port: 0, history: await history(timer), fleet });
  export const client = await connect(remote.url, { token: '' });
  export const { page } = remote;
  export const { snapshot } = client;
  export const [task] = snapshot.tasks;
  export const lastRun = await client.runNow('a');
  export const error = lastRun?.error;
  export const past = await client.history('a');
  export const events = { expose, connect, on: client.on.bind(client) };`;

it('lets an app export what expose and connect give, with declaration: true', async () => {
  const { folder, remove } = await installPacked('@types/node@20');
  onTestFinished(remove);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const flags = ['--strict', '--declaration', '--emitDeclarationOnly', '--module', 'node16', '--target', 'es2022'];
  expect(await run(process.execPath, [tsc, ...flags, 'app.mts'], { cwd: writeFiles(folder, { 'app.mts': APP }) })).toBe(
    '',
  );
  expect(readFileSync(join(folder, 'app.d.mts'), 'utf8')).toContain('remote: import("tickwell/remote").Exposure');
}, 120_000);
