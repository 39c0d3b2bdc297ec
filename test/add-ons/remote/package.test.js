// Remote control as it is installed, beside the versions of ws that an app may have.
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { run, writeFiles } from '../../support/machine.js';
import { installPacked, npmInstall } from '../../support/package.js';
import { connect, serve, token } from './support.js';

let packed;
beforeAll(async () => {
  packed = await installPacked('ws@8.17.1');
});
afterAll(() => packed?.remove());

it.each(['ESM', 'CJS'])('steers a timer as %s, with the oldest ws that it takes', async (format) => {
  const lib = await packed.load(format, 'tickwell', 'tickwell/testing', 'tickwell/remote', 'tickwell/remote/client');
  const { timer, url } = await serve({ port: 0 }, lib);
  const client = await connect(url, lib);
  await client.start();
  expect([timer.state, client.snapshot.state]).toEqual(['running', 'running']);
  await expect(client.runNow('z')).rejects.toBeInstanceOf(lib.TaskTimerError);
});

it.each(['8.17.0', '7.5.10'])('installs beside ws %s, which expose refuses and connect uses', async (version) => {
  const { url } = await serve();
  const cwd = writeFiles(join(packed.folder, version), {
    'main.mjs': `
      import { TaskTimer } from 'tickwell';
      import { expose } from 'tickwell/remote';
      import { connect } from 'tickwell/remote/client';
      const token = '${token}';
      await expose(new TaskTimer(), { token, port: 0 }).then(
        (exposed) => exposed.close(),
        ({ code, message }) => console.log(code, message),
      );
      const client = await connect('${url}', { token });
      console.log(client.snapshot.state);
      client.close();`,
  });
  await npmInstall(cwd, packed.tarball, `ws@${version}`, '--save-exact');
  const output = await run(process.execPath, ['main.mjs'], { cwd });
  expect(output).toMatch(/^MISSING_PEER tickwell\/remote needs ws 8\.17\.1 or later.*npm install ws@8\nidle\n$/);
});
