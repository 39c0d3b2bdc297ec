// The page that `expose` serves, from the packed package, in Chromium.
import { createServer } from 'node:http';
import { join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { CHROMIUM, QUIET_FLAGS } from '../../support/chromium.js';
import { freePort, run } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { installPacked } from '../../support/package.js';
import { fail, noop } from '../../support/setup.js';
import { serve, token } from './support.js';

const ENTRIES = ['tickwell', 'tickwell/cron', 'tickwell/testing', 'tickwell/remote'];

let packed;
let lib;
beforeAll(async () => {
  packed = await installPacked('ws@8.17.1');
  lib = await packed.load('ESM', ...ENTRIES);
});
afterAll(() => packed?.remove());

const serveDashboard = (options, from = lib) => serve({ port: 0, dashboard: true, ...options }, from);

describe('the option dashboard', () => {
  it.each(['ESM', 'CJS'])('serves, as %s, one page that holds no secret', async (format) => {
    const { timer, exposed, url } = await serveDashboard({}, await packed.load(format, ...ENTRIES));
    timer.add({ id: 'a private name', callback: noop });
    expect(exposed.dashboardUrl).toBe(`http://127.0.0.1:${new URL(url).port}/`);
    const response = await fetch(exposed.dashboardUrl);
    const html = await response.text();
    expect(html).toContain('<title>tickwell dashboard</title>');
    expect([html.includes(token), html.includes('a private name')]).toEqual([false, false]);
    expect(response.headers.get('content-security-policy')).toMatch(/^default-src 'none';.*frame-ancestors 'none'$/);
    expect((await fetch(`${exposed.dashboardUrl}package.json`)).status).toBe(404);
    expect((await fetch(exposed.dashboardUrl, { method: 'POST' })).status).toBe(405);
  });

  it('is off by default', async () => {
    const { exposed, url } = await serve({ port: 0 }, lib);
    expect([exposed.dashboardUrl, (await fetch(url.replace('ws', 'http'))).status]).toEqual([undefined, 426]);
  });

  it("is refused with a server of the app's", async () => {
    await expect(serve({ server: createServer(), dashboard: true }, lib)).rejects.toThrow(
      /Pass port in place of server/,
    );
  });

  it('still serves the page once the app has been bundled', async () => {
    const contents = `
      import { TaskTimer } from 'tickwell';
      import { expose } from 'tickwell/remote';
      const exposed = await expose(new TaskTimer(), { token: '${token}', port: 0, dashboard: true });
      console.log(await (await fetch(exposed.dashboardUrl)).text());
      await exposed.close();`;
    const outfile = join(packed.folder, 'bundled/app.mjs');
    const stdin = { contents, resolveDir: packed.folder };
    await build({ stdin, outfile, bundle: true, platform: 'node', format: 'esm', external: ['ws'] });
    expect(await run(process.execPath, [outfile])).toContain('<title>tickwell dashboard</title>');
  });
});

describeWith(CHROMIUM, 'Chromium', 'the page', () => {
  let browser;
  let page;
  let problems;
  let addresses;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: CHROMIUM, args: QUIET_FLAGS });
  });
  afterAll(() => browser?.close());
  beforeEach(async () => {
    [problems, addresses] = [[], []];
    page = await browser.newPage();
    page.on('pageerror', (error) => problems.push(error));
    page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && problems.push(message.text()));
    for (const name of ['request', 'websocket']) page.on(name, (request) => addresses.push(request.url()));
  });
  afterEach(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });

  const eventually = (read) => expect.poll(read, { timeout: 20_000 });
  const text = (selector) => eventually(() => page.textContent(selector));
  const press = (name) => page.getByRole('button', { name, exact: true }).press('Enter');
  const row = (id) => page.locator('#tasks tr', { has: page.getByText(id, { exact: true }) });
  const field = (id, name) => eventually(() => row(id).locator(`[data-field=${name}]`).innerText());
  const timeline = (id) => eventually(() => row(id).locator('canvas').getAttribute('aria-label'));
  const shownIds = () => eventually(() => page.locator('#tasks [data-field=id]').allTextContents());
  async function enterToken(typed) {
    await page.fill('#token', typed);
    await press('Connect');
  }
  async function openDashboard(options) {
    const served = await serveDashboard(options);
    await page.goto(served.exposed.dashboardUrl);
    await enterToken(token);
    await text('#state').toBe('idle');
    return served;
  }

  it('asks for the token, puts it in no address or storage, and loads nothing else', async () => {
    const { exposed, url } = await serveDashboard();
    await page.goto(exposed.dashboardUrl);
    await enterToken('a wrong token, but long');
    await text('#token-error').toMatch(/wrong token/);
    expect(await page.isVisible('main')).toBe(false);
    await enterToken(` ${token} `);
    await shownIds().toEqual(['a']);
    expect([page.url(), ...addresses]).toEqual([exposed.dashboardUrl, exposed.dashboardUrl, `${url}/`, `${url}/`]);
    expect(await page.content()).not.toContain(token);
    const kept = () => [
      document.querySelector('#token').value,
      document.cookie,
      localStorage.length + sessionStorage.length,
    ];
    expect(await page.evaluate(kept)).toEqual(['', '', 0]);
  });

  it('steers the timer and its tasks, and says that starting a running timer restarts it', async () => {
    const { timer, clock } = await openDashboard();
    await press('Start');
    await text('#start').toBe('Restart from tick 0');
    await clock.advance(300);
    await text('#ticks').toBe('3');
    expect(await page.isVisible('#start-hint')).toBe(false);
    for (const [button, state] of Object.entries({ Pause: 'paused', Resume: 'running', Stop: 'stopped' })) {
      await press(button);
      await text('#state').toBe(state);
      expect(timer.state).toBe(state);
    }
    await text('#start').toBe('Start');
    expect(await page.innerText('#commands')).toContain('Starting counts from tick 0 again.');
    await press('Run now a');
    await field('a', 'runs').toBe('4');
    await press('Disable a');
    await field('a', 'status').toBe('disabled');
    await press('Run now a');
    await text('#notice').toBe('a did not run, because it is busy or disabled.');
    expect(await page.isVisible('[data-action=remove]')).toBe(false);
  });

  it('shows the lateness that the timer reports, and no race with setInterval', async () => {
    const { timer, clock } = await openDashboard();
    timer.start();
    clock.stall(142);
    await clock.advance(0);
    await text('#lateness').toBe('42.0 ms');
    expect(await page.innerText('body')).not.toContain('setInterval');
  });

  it('shows ids, descriptions and errors as text', async () => {
    const { timer } = await openDashboard();
    const markup = '<img src=x onerror=alert(1)>';
    const schedule = { description: '<b>1</b>', next: (after) => +after + 1000 };
    timer.on('taskError', noop).add({ id: markup, schedule, callback: () => fail(`</td>${markup}`) });
    await press(`Run now ${markup}`);
    await field(markup, 'error').toBe(`Last error: </td>${markup}`);
    await timeline(markup).toMatch(/failures: 1/);
    expect(await row(markup).locator('[data-field=description]').textContent()).toBe('<b>1</b>');
    expect(await page.locator('img, b').count()).toBe(0);
  });

  it('shows a run that is being retried, until it has ended', async () => {
    const { timer, clock } = await openDashboard();
    const callback = ({ run }) => run.attempt < 2 && fail('<i>503</i>');
    timer
      .add({ id: 'flaky', delay: 100, retry: { times: 1, delay: '90s' }, callback })
      .remove('a')
      .start();
    await clock.advance(100);
    await field('flaky', 'error').toBe('Attempt 1: <i>503</i>');
    await field('flaky', 'next').toMatch(/^retry in \d\d\.\d s$/);
    await field('flaky', 'status').toBe('running');
    await timeline('flaky').toBe('runs: 1, replays: 0, skips: 0, retries: 1, failures: 0');
    await clock.advance(90_000);
    await field('flaky', 'error').toBe('Last error: <i>503</i>');
    await field('flaky', 'failures').toBe('0');
  });

  it('describes every cadence in the same manner', async () => {
    const { timer } = await openDashboard();
    timer.add({ id: 'period', every: '1.2s', callback: noop });
    timer.add({ id: 'pattern', schedule: lib.cron('*/5 * * * * *'), callback: noop });
    await field('period', 'description').toBe('Every 1.2 seconds');
    await field('pattern', 'description').toBe('Every 5 seconds');
  });

  it('pages through 10,000 busy tasks, and finds and steers any of them', async () => {
    const { timer, clock } = await openDashboard();
    const callback = ({ id }) => id === 'job-7777' && fail('it broke');
    timer.remove('a').on('taskError', noop);
    timer.add(Array.from({ length: 10_000 }, (_, index) => ({ id: `job-${index + 1}`, callback }))).start();
    await clock.advance(200);
    await text('#task-range').toBe('1 to 25 of 10,000');
    await text('#runs').toBe('20,000');
    expect([await page.locator('#tasks tr').count(), await page.isVisible('#gaps')]).toEqual([25, true]);
    await press('Next');
    await text('#task-range').toBe('26 to 50 of 10,000');
    await field('job-50', 'runs').toBe('2');

    await page.selectOption('#filter', 'With failures');
    await shownIds().toEqual(['job-7777']);
    await field('job-7777', 'error').toBe('Last error: it broke');
    await page.fill('#search', ' JOB-10000');
    await text('#task-range').toBe('No task matches.');
    await page.selectOption('#filter', 'All tasks');
    await press('Disable job-10000');
    await field('job-10000', 'status').toBe('disabled');
    expect(timer.get('job-10000').enabled).toBe(false);
  });

  it('offers no commands for a read-only timer', async () => {
    await openDashboard({ readOnly: true });
    await shownIds().toEqual(['a']);
    expect([await page.getByRole('button').count(), await page.isVisible('#read-only')]).toEqual([0, true]);
  });

  it('comes back by itself after a restart, and asks again if the token has changed', async () => {
    const port = await freePort();
    await (await openDashboard({ port })).exposed.close();
    await text('#state').toBe('disconnected');
    await text('#notice').toMatch(/the server is closing\. Trying again/);
    const second = await serveDashboard({ port });
    await text('#state').toBe('idle');
    await text('#notice').toBe('');
    await second.exposed.close();
    (await serveDashboard({ port, token: `new ${token}` })).timer.start();
    await text('#token-error').toMatch(/wrong token/);
    await enterToken(`new ${token}`);
    await text('#state').toBe('running');
  });

  it("fits a phone's width, long ids included", async () => {
    await page.setViewportSize({ width: 320, height: 700 });
    const { timer } = await openDashboard();
    timer.add(Array.from({ length: 30 }, (_, index) => ({ id: 'x'.repeat(200 + index), callback: noop }))).start();
    await text('#task-range').toBe('1 to 25 of 31');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  });
});
