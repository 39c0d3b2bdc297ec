import { afterAll, afterEach, beforeAll, beforeEach, expect, it, onTestFinished } from 'vitest';
import { serveDemo } from '../../demo/serve.mjs';
import { eventually, useTab, visitorOf } from '../add-ons/remote/dashboard/visitor.js';
import { CHROMIUM } from '../support/chromium.js';
import { ROOT, start } from '../support/machine.js';
import { describeWith } from '../support/needs.js';

describeWith(CHROMIUM, 'Chromium', 'the dashboard', () => {
  let site;
  let page;
  const problems = [];
  beforeAll(async () => {
    site = await serveDemo();
  });
  afterAll(() => site?.close());
  afterEach(() => expect(problems.splice(0)).toEqual([]));
  useTab((tab) => {
    page = tab;
    page.on('pageerror', (error) => problems.push(error));
    page.on(
      'response',
      (response) => response.ok() || response.url().endsWith('favicon.ico') || problems.push(response.url()),
    );
    page.on(
      'request',
      (request) =>
        /^(blob:|data:)/.test(request.url()) || request.url().startsWith(site.url) || problems.push(request.url()),
    );
  });
  beforeEach(() => page.goto(site.url));

  const { field, lines, press, pressInDetails, row, strip, text } = visitorOf(() => page);
  const number = (selector) => eventually(async () => Number.parseFloat(await page.textContent(selector)));
  async function addTask(id, kind, cadence) {
    await page.fill('#task-id', id);
    await page.selectOption('#task-kind', kind);
    await page.fill('#task-cadence', cadence);
    await page.press('#task-cadence', 'Enter');
  }

  it('pauses, resumes, stops and starts by keyboard, and keeps the focus', async () => {
    await number('#ticks').toBeGreaterThan(3);
    for (const [button, state] of Object.entries({
      Pause: 'paused',
      Resume: 'running',
      Stop: 'stopped',
      Start: 'running',
    })) {
      await press(button);
      if (button === 'Stop') await press('Stop the timer');
      await text('#state').toBe(state);
      expect(await page.getAttribute(':focus', 'id')).toBe(button.toLowerCase());
    }
  });

  it('sets the interval, and shows why it cannot', async () => {
    await page.fill('#interval', '5s');
    await press('Set');
    await text('#interval-error').toMatch(/Task "slow-poll": every is 1000 ms/);
    await page.fill('#interval', '1 s');
    await press('Set');
    await text('#interval-error').toBe('');
    await press('Restart');
    await press('Restart the timer');
    await field('heartbeat', 'next').toMatch(/in [345] s/);
  });

  it('moves its tasks to the worker clock and back', async () => {
    await text('#worker-hint').toMatch(/hidden tab/);
    await page.check('#worker');
    await eventually(() => page.workers().length).toBe(1);
    await number('#ticks').toBeGreaterThan(5);
    await page.uncheck('#worker');
    await eventually(() => page.workers().length).toBe(0);
    expect(await page.locator('#tasks tr').count()).toBe(4);
  });

  it('catches up after a blocked thread, where setInterval stays behind', async () => {
    await number('#ticks').toBeGreaterThan(3);
    await page.click('#block');
    await number('#their-error').toBeGreaterThan(1500);
    await number('#our-error').toBeLessThan(500);
    await text('#missed').toBe('0');
    await strip('slow-poll').toMatch(/\d skipped/);
  });

  it('shows a task that is retried and then fails, with its past runs', async () => {
    await field('flaky-api', 'problem').toBe('Attempt 1 of 2 failed: 503 Service Unavailable');
    await field('flaky-api', 'state').toBe('Failed');
    await press('flaky-api');
    await lines('#past-runs li').toContainEqual(expect.stringMatching(/^Failed on attempt 2 .* 503 Service/));
  });

  it('aborts a task that hangs', async () => {
    await page.selectOption('#task-work', 'hangs');
    await addTask('hung', 'duration', '1h');
    await press('Run now hung');
    await press('Abort hung');
    await field('hung', 'state').toBe('Aborted');
  });

  it('adds, runs, disables and removes tasks, whose ids stay text', async () => {
    const id = '<img src=x onerror=alert(1)>';
    await addTask(id, 'duration', '1h 30m');
    await addTask('b', 'ticks', ' 7');
    await addTask('c', 'cron', '0 9 * * Monday');
    await field(id, 'description').toBe('Every 1 hour 30 minutes');
    await field('b', 'description').toBe('Every 7 ticks');
    await field('c', 'description').toBe('At 09:00 AM, only on Monday');
    expect(await page.locator('img').count()).toBe(0);
    await press(`Run now ${id}`);
    await strip(id).toBe('1 succeeded');
    await press(id);
    await pressInDetails('Disable');
    await field(id, 'state').toBe('Disabled');
    await pressInDetails('Enable');
    await field(id, 'state').toBe('Fine');
    await pressInDetails('Remove');
    await eventually(() => row(id).count()).toBe(0);
  });

  it("shows the library's errors beside the field", async () => {
    await addTask('x', 'cron', '61 * * * *');
    await text('#task-cadence-error').toMatch(/the minute field is "61"/);
    await addTask('x', 'ticks', 'many');
    await text('#task-cadence-error').toMatch(/tickInterval is "many"/);
    await addTask('report', 'ticks', '2');
    await text('#task-id-error').toMatch(/that id is taken/);
    await text('#task-cadence-error').toBe('');
  });

  it("fits a phone's width, and follows the colour scheme", async () => {
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await page.setViewportSize({ width: 320, height: 700 });
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
    expect(await background()).not.toBe(light);
  });

  it('steers a timer in a Node process', async () => {
    const service = start(process.execPath, ['demo/service.mjs'], { cwd: ROOT, env: { ...process.env, PORT: '0' } });
    onTestFinished(() => service.kill('SIGKILL'));
    const [, url, token] = await service.printed(/Address: (\S+)\s+Token: +(\S+)\n/);
    await page.fill('#attach-url', url);
    await page.fill('#attach-token', 'a wrong token, but long');
    await press('Attach');
    await text('#attach-token-error').toMatch(/wrong token/);
    await page.fill('#attach-token', token);
    await press('Attach');
    await strip('primes').toMatch(/\d succeeded/);
    expect(await page.isVisible('#add-form')).toBe(false);
    expect([await page.isVisible('#race-plot'), await page.isVisible('#lateness-plot')]).toEqual([false, true]);

    await press('Stop');
    await press('Stop the timer');
    await text('#state').toBe('stopped');
    await press('memory');
    const counts = '#details [data-field=counts]';
    const runs = Number.parseFloat(await page.textContent(counts));
    await pressInDetails('Run now');
    await number(counts).toBe(runs + 1);
    await pressInDetails('Disable');
    await field('memory', 'state').toBe('Disabled');
    await press('Close');

    service.kill('SIGTERM');
    expect(await service.ended).toBe(0);
    await text('#state').toBe('disconnected');
    await press('Detach');
    await field('heartbeat', 'description').toBe('Every 5 ticks');
  });

  it('has a ten-line page that counts ticks', async () => {
    await page.getByRole('link', { name: 'The ten-line version' }).click();
    await number('#run').toBeGreaterThan(0);
    await number('#tick').toBeGreaterThan(9);
  });
});
