import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { CHROMIUM, launchBare } from '../../support/chromium.js';
import { until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { serveSite } from '../../support/site.js';

describeWith(CHROMIUM, 'Chromium', 'tabs', () => {
  let browser;
  let site;
  beforeAll(async () => {
    [browser, site] = await Promise.all([launchBare(), serveSite()]);
  });
  afterAll(async () => {
    site?.close();
    await browser?.close();
  });

  const open = (options) => browser.open(site.page(options));
  /** `wakes` counts the ticks that were not replays, which is what throttling takes away. */
  const startTimers = (tab) =>
    tab.evaluate(() => {
      window.warnings = [];
      console.warn = (text) => window.warnings.push(text);
      for (const [name, clock] of Object.entries({ page: undefined, worker: tickwell.workerClock() })) {
        const watch = { timer: new tickwell.TaskTimer({ interval: 50, clock }), ticks: [], wakes: 0 };
        watch.timer.on('tick', ({ tick, replayed }) => watch.ticks.push(tick) && !replayed && watch.wakes++).start();
        window[name] = watch;
      }
    });
  const expectEveryTick = async (tab, name, count) => {
    await until(() => tab.evaluate(`${name}.ticks.length >= ${count}`));
    expect(await tab.evaluate(`${name}.ticks.every((tick, index) => tick === index + 1)`)).toBe(true);
  };

  it('runs the core script, which defines one global and is never early', async () => {
    const tab = await open({
      html: '<script>before = Object.keys(window)</script><script src="/dist/tickwell.min.js"></script>',
    });
    expect(await tab.evaluate('Object.keys(window).filter((name) => !before.includes(name)).sort()')).toEqual([
      'before',
      'tickwell',
    ]);
    for (const precision of [true, '"high"']) {
      const { runs, earliest } = await tab.evaluate(`new Promise((resolve) => {
        const timer = new tickwell.TaskTimer({ interval: 10, precision: ${precision} });
        const start = performance.now();
        const errors = [];
        timer.on('tick', ({ tick }) => errors.push(performance.now() - start - tick * 10));
        timer.on('completed', () => resolve({ runs: timer.stop().taskRunCount, earliest: Math.min(...errors) }));
        timer.add({ tickInterval: 5, totalRuns: 6, defer: true, async callback() {} }).start();
      })`);
      expect(runs).toBe(6);
      expect(earliest).toBeGreaterThan(-1e-6);
    }
    await tab.close();
  });

  it('loads and runs where Symbol.dispose is missing', async () => {
    // The well-known symbols cannot be deleted, so the page gets a Symbol without these two.
    const withoutDispose = `const RealSymbol = Symbol;
      window.Symbol = new Proxy((name) => RealSymbol(name), {
        get: (_, name) => (/dispose/i.test(String(name)) ? undefined : RealSymbol[name]),
      });`;
    const tab = await open({
      html: `<script>${withoutDispose}</script><script src="/dist/tickwell.full.min.js"></script>`,
    });
    const outcome = await tab.evaluate(async () => {
      const timer = new tickwell.TaskTimer(10).add(() => {}).start();
      // Compilers look for this symbol where the real one is missing.
      for await (const { tick } of timer) if (tick > 1) timer[Symbol.for('Symbol.dispose')]();
      return [typeof Symbol.dispose, 'undefined' in timer, timer.taskRunCount > 0, timer.state];
    });
    expect(outcome).toEqual(['undefined', false, true, 'stopped']);
    await tab.close();
  });

  it('is throttled in a hidden tab on the default clock but not on the worker clock, and loses no tick on either', async () => {
    const tab = await open();
    const front = await open();
    await until(() => tab.evaluate('document.hidden'));
    await startTimers(tab);
    await expectEveryTick(tab, 'page', 80);
    await expectEveryTick(tab, 'worker', 80);
    const [page, worker] = await tab.evaluate('[page.wakes, worker.wakes]');
    expect(worker).toBeGreaterThan(3 * page);

    expect(await browser.countWorkers()).toBe(1);
    await tab.evaluate('void worker.timer.pause()');
    await until(async () => (await browser.countWorkers()) === 0);
    await tab.evaluate('void worker.timer.resume()');
    await until(async () => (await browser.countWorkers()) === 1);
    await Promise.all([tab.close(), front.close()]);
  });

  it('catches up after the tab was frozen', async () => {
    const tab = await open();
    await startTimers(tab);
    await tab.setLifecycle('frozen');
    await sleep(1500);
    await tab.setLifecycle('active');
    await expectEveryTick(tab, 'worker', 40);
    expect(await tab.evaluate('worker.timer.stats.maxLateness')).toBeGreaterThan(1000);
    await tab.close();
  });

  it.each([
    ["worker-src 'none'", ''],
    ["require-trusted-types-for 'script'", ''],
    [undefined, 'delete window.Worker'],
  ])('falls back and warns once without a worker: %s %s', async (policy, code) => {
    const tab = await open({ policy });
    await tab.evaluate(code);
    await startTimers(tab);
    await expectEveryTick(tab, 'worker', 10);
    expect(await tab.evaluate('warnings')).toEqual([expect.stringContaining('workerClock() has no worker')]);
    await tab.close();
  });

  it('hands the lead over on freeze, navigation, release and close', async () => {
    const tabs = [];
    for (let count = 0; count < 4; count++) {
      tabs.push(await open());
      await tabs.at(-1).evaluate('void (window.lead = tickwell.leaderTab("-any: name"))');
    }
    const [first, second, third, fourth] = tabs;
    const expectLeader = async (leader, ...others) => {
      await until(() => leader.evaluate('lead.isLeader'));
      for (const other of others) expect(await other.evaluate('lead.isLeader')).toBe(false);
    };
    await expectLeader(first, second, third, fourth);
    await first.setLifecycle('frozen');
    await expectLeader(second, third, fourth);
    await first.setLifecycle('active');
    await expectLeader(second, first);
    await second.navigate(site.page());
    await expectLeader(third, first, fourth);
    await third.evaluate('lead.release()');
    await expectLeader(fourth, first, third);
    await fourth.close();
    await expectLeader(first, third);
    await Promise.all([first.close(), second.close(), third.close()]);
  });

  it('lets every tab lead without Web Locks', async () => {
    const tab = await open();
    const leads = await tab.evaluate(() => {
      delete Navigator.prototype.locks;
      const [a, b, c] = [1, 2, 3].map(() => tickwell.leaderTab('x'));
      c.release();
      return [a.isLeader, b.isLeader, c.isLeader];
    });
    expect(leads).toEqual([true, true, false]);
    await tab.close();
  });
});
