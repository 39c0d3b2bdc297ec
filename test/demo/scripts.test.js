import { expect, it, onTestFinished } from 'vitest';
import { ROOT, run, start } from '../support/machine.js';

it('shows a stall being caught up in the terminal, then serves the demo and nothing else', async () => {
  const demo = start(process.execPath, ['demo/start.mjs'], { cwd: ROOT, env: { ...process.env, PORT: '0' } });
  onTestFinished(() => demo.kill());
  const [url] = await demo.printed(/http:\/\/127\.0\.0\.1:\d+\//);
  expect(demo.output).toMatch(/stall: [\s\S]*tick 7 .*replayed[\s\S]*blink: run 4 of 4/);
  expect(await (await fetch(url)).text()).toContain('tickwell dashboard');
  for (const path of ['package.json', 'demo/..%2fpackage.json', 'node_modules/ws/index.js']) {
    expect((await fetch(url + path)).status).toBe(404);
  }
});

it('accounts for every request of the load example', async () => {
  const output = await run(process.execPath, ['demo/load.mjs'], { cwd: ROOT });
  const [sent, skipped, failed] = /^(\d+) requests.*\((\d+) skipped, (\d+) failed/.exec(output).slice(1).map(Number);
  expect([sent + skipped, failed]).toEqual([10_000, 0]);
});
