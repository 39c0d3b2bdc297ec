// The page that `expose` serves, from the packed package, in Chromium.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { CHROMIUM } from '../../support/chromium.js';
import { freePort, run } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { installPacked } from '../../support/package.js';
import { REDIS, startRedis } from '../../support/redis.js';
import { fail, noop } from '../../support/setup.js';
import { runShop } from './dashboard/shop.js';
import { useTab, visitorOf } from './dashboard/visitor.js';
import { serve, token } from './support.js';

const ENTRIES = [
  'tickwell',
  'tickwell/cron',
  'tickwell/extras',
  'tickwell/fleet',
  'tickwell/testing',
  'tickwell/remote',
];

let packed;
let lib;
beforeAll(async () => {
  packed = await installPacked('ws@8.17.1', 'bullmq@6', 'ioredis@6');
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
  let page;
  const problems = [];
  const addresses = [];
  afterEach(() => {
    addresses.length = 0;
    expect(problems.splice(0)).toEqual([]);
  });
  useTab(
    (tab) => {
      page = tab;
      page.on('pageerror', (error) => problems.push(error));
      page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && problems.push(message.text()));
      for (const name of ['request', 'websocket']) page.on(name, (request) => addresses.push(request.url()));
    },
    { locale: 'en-US', timezoneId: 'Europe/Berlin' },
  );

  const { field, focused, lines, press, pressInDetails, row, shownIds, strip, text } = visitorOf(() => page);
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

  async function openShop(options) {
    const shop = await runShop(lib, { token, ...options });
    onTestFinished(() => shop.exposed.close());
    await page.goto(shop.exposed.dashboardUrl);
    await enterToken(token);
    await text('#headline').toBe('3 tasks need attention');
    return shop;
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

  it('puts first the job that failed last night, the one that hangs and the one that is retried', async () => {
    await openShop();
    await lines('.tiles button').toEqual([
      '2 Failing incl. 1 retrying',
      '1 Stuck',
      '1 Running',
      '3 Fine incl. 1 disabled',
    ]);
    expect(await page.title()).toBe('(3) tickwell dashboard');
    await lines('#tasks .state').toEqual([
      'Failed',
      'Stuck for 47 min',
      'Retrying for 5 min',
      'Fine',
      'Running for 2 min',
      'Fine',
      'Disabled',
    ]);
    await field('nightly-backup', 'last').toBe('Failed 7 h ago');
    await field('nightly-backup', 'lastAt').toBe('Mar 12, 03:02 GMT+1');
    await field('nightly-backup', 'problem').toMatch(/^ENOSPC: no space left/);
    await strip('nightly-backup').toBe('13 succeeded, 1 failed');
    await field('sync-stock', 'problem').toBe('Still running after 47 min. Its recent runs took 15 s at most.');
    await field('send-invoices', 'problem').toMatch(/^Attempt 3 of 5 failed: The mail server/);
    await field('send-invoices', 'next').toMatch(/^retry in [12] min$/);

    await press('1 Stuck');
    await shownIds().toEqual(['sync-stock']);
    await press('1 Stuck');
    await text('#task-range').toBe('1 to 7 of 7');
    await press('Abort sync-stock');
    await field('sync-stock', 'state').toBe('Aborted');
  });

  it('opens a task by keyboard to its options, next times, durations and past runs, and follows it', async () => {
    const { clock } = await openShop();
    await press('nightly-backup');
    await lines('#options :is(dt, dd)').toEqual(expect.arrayContaining(['At 02:00 AM (UTC)', 'timeout', '1 h']));
    await lines('#next-times li').toHaveLength(5);
    await text('#next-times li').toBe('Fri, Mar 13, 2026, 03:00:00 GMT+1');
    await lines('#past-runs li:first-child').toEqual([
      expect.stringMatching(/^Failed Thu, Mar 12, 2026, 03:00:00 GMT\+1 2 min 24 s ENOSPC: .* Stack$/),
    ]);
    const heights = await page.locator('#durations i').evaluateAll((bars) => bars.map((bar) => bar.offsetHeight));
    expect([heights.length, (heights.at(-1) / Math.max(...heights)).toFixed(1)]).toEqual([14, '0.3']);

    await page.press('#past-runs summary', 'Enter');
    await page.press('#details [data-command=runNow]', 'Enter');
    await text('#details [data-field=current]').toMatch(/^running/);
    await clock.advance('3m');
    await lines('#past-runs li').toHaveLength(15);
    await lines('#past-runs details[open]').toEqual([expect.stringContaining('shop.js')]);
    await page.keyboard.press('Escape');
    await focused().toBe('nightly-backup');
  });

  it('shows how runs ended before the page was opened, also without a history', async () => {
    const { timer, clock, exposed } = await serveDashboard();
    timer.on('taskError', noop).add({ id: 'b', callback: ({ run }) => run.number === 3 && fail('it broke') });
    timer.start();
    await clock.advance(300);
    await page.goto(exposed.dashboardUrl);
    await enterToken(token);
    await field('b', 'problem').toBe('it broke');
    await strip('b').toBe('2 succeeded, 1 failed');
    await row('b').locator('.strip').click();
    await lines('#past-runs li').toEqual([expect.stringMatching(/^Failed .* it broke$/)]);
    expect([await page.isVisible('#no-history'), await page.isVisible('#durations')]).toEqual([true, false]);
    timer.remove('b');
    await text('#notice').toBe('b has been removed.');
    expect(await page.isVisible('#details')).toBe(false);
  });

  it('asks before it stops or restarts the timer, and says when the timer runs no task', async () => {
    const { timer, clock } = await openDashboard();
    await text('#warning').toMatch(/has not been started/);
    await press('Start');
    await text('#warning').toBe('');
    await clock.advance(300);
    for (const button of ['Stop', 'Restart']) {
      await press(button);
      await text('#question').toBe(`${button} the timer?`);
      await page.keyboard.press('Enter');
      await focused().toBe(button);
    }
    await press('Pause');
    await text('#warning').toMatch(/is paused/);
    expect([timer.state, timer.tickCount]).toEqual(['paused', 3]);
    await press('Resume');
    await text('#state').toBe('running');
    await text('#ticks').toBe('3');
    await press('Restart');
    await press('Restart the timer');
    await text('#ticks').toBe('0');
    await press('Stop');
    await press('Stop the timer');
    await text('#state').toBe('stopped');
    expect([timer.state, await page.textContent('#start')]).toEqual(['stopped', 'Start']);
  });

  it('runs, disables and enables a task', async () => {
    const { timer } = await openDashboard();
    await press('Run now a');
    await strip('a').toBe('1 succeeded');
    await press('a');
    await pressInDetails('Disable');
    await text('#details [data-field=state]').toBe('Disabled');
    await pressInDetails('Run now');
    await text('#details .notice').toBe('a did not run, because it is busy or disabled.');
    expect(await page.isVisible('[data-command=remove]')).toBe(false);
    await press('Close');
    await press('Enable a');
    await field('a', 'state').toBe('Fine');
    expect(timer.get('a').enabled).toBe(true);
  });

  it('keeps the focus on a row that moves, and does not run a task on a double click at Abort', async () => {
    const { timer, clock } = await openDashboard();
    timer.add({ id: 'b', warnAfter: '1m', callback: () => new Promise(noop) });
    await press('Run now b');
    await field('b', 'state').toBe('Running');
    await clock.advance('2m');
    await shownIds().toEqual(['b', 'a']);
    await focused().toBe('Abort');
    await row('b').getByText('Abort').hover();
    await page.mouse.down();
    await page.mouse.up();
    await focused().toBe('Run now');
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await press('Run now a');
    await strip('a').toBe('1 succeeded');
    expect(timer.get('b').stats.runs).toBe(1);
  });

  it('moves no row while the mouse is moving over the rows', async () => {
    const { timer } = await openDashboard();
    timer.on('taskError', noop).add({ id: 'b', callback: () => fail('it broke') });
    await shownIds().toEqual(['a', 'b']);
    const moveMouse = () => document.querySelector('#tasks').dispatchEvent(new MouseEvent('mousemove'));
    const moving = await page.evaluate(`(${moveMouse})(), setInterval(${moveMouse}, 50)`);
    await timer.get('b').runNow();
    await field('b', 'state').toBe('Failed');
    await shownIds().toEqual(['a', 'b']);
    await page.evaluate((handle) => clearInterval(handle), moving);
    await shownIds().toEqual(['b', 'a']);
  });

  it('shows the lateness that the timer reports, and no race with setInterval', async () => {
    const { timer, clock } = await openDashboard();
    timer.start();
    clock.stall(142);
    await clock.advance(0);
    await text('#lateness').toBe('42.0 ms');
    expect(await page.innerText('body')).not.toContain('setInterval');
  });

  it('shows ids, descriptions, errors and stacks as text', async () => {
    const timer = new lib.TaskTimer({ silentErrors: true });
    const exposed = await lib.expose(timer, { token, port: 0, dashboard: true, history: await lib.history(timer) });
    onTestFinished(() => exposed.close());
    const markup = '<img src=x onerror=alert(1)>';
    const schedule = { description: '<b>1</b>', next: (after) => +after + 1000 };
    timer.add({ id: markup, schedule, callback: () => fail(`</td>${markup}`) });
    await page.goto(exposed.dashboardUrl);
    await enterToken(token);
    await press(`Run now ${markup}`);
    await field(markup, 'problem').toBe(`</td>${markup}`);
    expect(await row(markup).locator('[data-field=description]').textContent()).toBe('<b>1</b>');
    await press(markup);
    await text('#past-runs pre').toContain(`</td>${markup}`);
    await text('#options').toContain('<b>1</b>');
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
    await field('flaky', 'problem').toBe('Attempt 1 of 2 failed: <i>503</i>');
    await field('flaky', 'next').toBe('retry in 1 min');
    await field('flaky', 'state').toBe('Retrying');
    await clock.advance(90_000);
    await field('flaky', 'state').toBe('Completed');
    await strip('flaky').toBe('1 succeeded');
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
    timer.remove('a').on('taskError', noop).start();
    await text('#state').toBe('running');
    timer.add(Array.from({ length: 10_000 }, (_, index) => ({ id: `job-${index + 1}`, callback })));
    await clock.advance(200);
    // The server makes a snapshot ten times as fast while a command waits for it.
    await press('Pause');
    await text('#task-range').toBe('1 to 25 of 10,000');
    await text('#runs').toBe('20,000');
    expect([await page.locator('#tasks tr').count(), await page.isVisible('#gaps')]).toEqual([25, true]);
    await lines('.tiles button').toEqual(['1 Failing', '0 Stuck', '0 Running', '9,999 Fine']);
    await text('#tasks [data-field=id]').toBe('job-7777');
    await press('Next');
    await text('#task-range').toBe('26 to 50 of 10,000');
    await strip('job-49').toBe('2 succeeded');

    await page.selectOption('#filter', 'With failures');
    await shownIds().toEqual(['job-7777']);
    await field('job-7777', 'problem').toBe('it broke');
    await page.fill('#search', ' JOB-10000');
    await text('#task-range').toBe('No task matches.');
    await page.selectOption('#filter', 'All tasks');
    await press('job-10000');
    await pressInDetails('Disable');
    await field('job-10000', 'state').toBe('Disabled');
    expect(timer.get('job-10000').enabled).toBe(false);
  });

  it('offers no commands for a read-only timer, and still opens a task', async () => {
    await openDashboard({ readOnly: true });
    await lines(':not(.tiles) > button:visible').toEqual(['a']);
    expect(await page.isVisible('#read-only')).toBe(true);
    await press('a');
    await text('#options').toContain('tickInterval');
    await lines('#details button:visible').toEqual(['Close']);
  });

  it('comes back by itself after a restart, and asks again if the token has changed', async () => {
    const port = await freePort();
    await (await openDashboard({ port })).exposed.close();
    await text('#state').toBe('disconnected');
    await text('#warning').toMatch(/the server is closing\. Trying again/);
    const second = await serveDashboard({ port });
    await text('#state').toBe('idle');
    await text('#warning').not.toMatch(/Trying again/);
    await press('a');
    await second.exposed.close();
    (await serveDashboard({ port, token: `new ${token}` })).timer.start();
    await text('#token-error').toMatch(/wrong token/);
    expect(await page.isVisible('#details')).toBe(false);
    await enterToken(`new ${token}`);
    await text('#state').toBe('running');
  });

  it("works at /tickwell on the app's own server", async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, 'listening');
    const { exposed } = await serve({ server, dashboard: true }, lib);
    server.on('request', exposed.page);
    await page.goto(exposed.dashboardUrl);
    await enterToken(token);
    await press('Run now a');
    await strip('a').toBe('1 succeeded');
    expect(new URL(page.url()).pathname).toBe('/tickwell');
  });

  describeWith(REDIS, 'redis-server', 'with a fleet', () => {
    it('shows and steers a task that only another replica can run', async () => {
      const redis = await startRedis();
      onTestFinished(() => redis.remove());
      async function joinAsReplica() {
        const timer = new lib.TaskTimer({ silentErrors: true }).start();
        const fleet = await lib.joinFleet(timer, { name: 'shop', connection: redis.url });
        onTestFinished(() => fleet.close().then(() => timer.stop()));
        return { timer, fleet };
      }
      const [worker, viewer] = [await joinAsReplica(), await joinAsReplica()];
      const steps = [() => fail('it broke'), () => new Promise(noop)];
      await worker.fleet.add({ id: 'mail', every: '1000d', warnAfter: 1, callback: () => steps.shift()() });
      const exposed = await lib.expose(viewer.timer, { token, port: 0, dashboard: true, fleet: viewer.fleet });
      onTestFinished(() => exposed.close());
      await page.goto(exposed.dashboardUrl);
      await enterToken(token);

      await field('mail', 'description').toMatch(/ · fleet, not on this replica$/);
      await press('Run now mail');
      await text('#notice').toBe('mail is queued for a replica that can run it.');
      await field('mail', 'problem').toBe('it broke');
      await press('Run now mail');
      await field('mail', 'state').toBe('Stuck');
      await press('mail');
      await pressInDetails('Abort');
      await lines('#past-runs [data-field=outcome]').toEqual(['Aborted', 'Failed']);
      await lines('#next-times li').toHaveLength(5);
      expect(await page.isVisible('#no-history')).toBe(false);
      await pressInDetails('Disable');
      await field('mail', 'state').toBe('Disabled');
      expect((await worker.fleet.list())[0].status).toBe('disabled');
    });
  });

  it("fits a phone's width, long ids included", async () => {
    await page.setViewportSize({ width: 320, height: 700 });
    const { timer } = await openDashboard();
    timer.add(Array.from({ length: 30 }, (_, index) => ({ id: 'x'.repeat(200 + index), callback: noop }))).start();
    await text('#task-range').toBe('1 to 25 of 31');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
    expect((await row('x'.repeat(200)).boundingBox()).height).toBeLessThan(250);
    await press('x'.repeat(200));
    await lines('#next-times li').toHaveLength(5);
    expect(await page.locator('#details').evaluate((panel) => panel.scrollWidth)).toBe(320);
  });
});
