import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { CHROMIUM, launchBare } from '../../support/chromium.js';
import { until } from '../../support/machine.js';
import { describeWith } from '../../support/needs.js';
import { serveSite } from '../../support/site.js';

/** Runs in the page. Its clock is the real one, which `skip(ms)` puts forward, so that a period can be a minute. */
function startPoll() {
  let skipped = 0;
  const clock = {
    now: () => performance.now() + skipped,
    wallTime: () => Date.now() + skipped,
    sleep(ms, wake) {
      const handle = setTimeout(wake, ms);
      return () => clearTimeout(handle);
    },
  };
  const answers = [];
  const callback = ({ signal }) => fetch('/status', { signal }).then(({ status }) => status, String);
  const timer = new tickwell.TaskTimer({ interval: '50ms', clock });
  timer.add({ id: 'poll', every: '1m', lead: true, callback }).on('taskEnd', ({ run }) => answers.push(run.result));
  const ticker = new tickwell.Ticker({ interval: '50ms', clock });
  for (const each of [timer, ticker]) {
    tickwell.pauseWhenAway(each);
    each.start();
  }
  Object.assign(window, { timer, ticker, answers, poll: timer.get('poll'), skip: (ms) => (skipped += ms) });
}

describeWith(CHROMIUM, 'Chromium', 'pauseWhenAway in a real page', () => {
  let browser;
  let site;
  let otherTab;
  beforeAll(async () => {
    [browser, site] = await Promise.all([launchBare(), serveSite()]);
    otherTab = await browser.open(site.page());
  });
  afterAll(async () => {
    site?.close();
    await browser?.close();
  });

  async function open() {
    const tab = await browser.open(site.page());
    onTestFinished(() => tab.close());
    return { ...tab, waitFor: (code) => until(() => tab.evaluate(code)) };
  }

  const WAYS = {
    hidden: { leave: () => otherTab.show(), isAway: 'document.hidden', comeBack: (tab) => tab.show() },
    offline: {
      leave: (tab) => tab.setOffline(true),
      isAway: "fetch('/status').then(() => false, () => !navigator.onLine)",
      comeBack: (tab) => tab.setOffline(false),
    },
  };

  it.each(Object.keys(WAYS))('rests while %s, and polls on return only if that is due', async (way) => {
    const { leave, isAway, comeBack } = WAYS[way];
    const tab = await open();
    const stayAway = async (ms) => {
      await leave(tab);
      await tab.waitFor(isAway);
      await tab.waitFor("timer.state === 'paused' && ticker.state === 'paused'");
      await tab.evaluate(`skip(${ms})`);
      const ticks = await tab.evaluate('ticker.tickCount');
      await comeBack(tab);
      await tab.waitFor(`timer.state === 'running' && ticker.tickCount > ${ticks + 4}`);
    };
    await tab.evaluate(startPoll);
    await tab.waitFor('answers.length');

    await stayAway(20_000);
    expect(await tab.evaluate('poll.currentRuns')).toBe(1);
    expect(await tab.evaluate('poll.remaining')).toBeLessThan(40_000);

    await stayAway(8 * 3_600_000);
    await tab.waitFor('answers.length > 1');
    expect(await tab.evaluate('[answers, poll.stats.runs, poll.stats.skipped]')).toEqual([[200, 200], 2, 0]);
    expect(await tab.evaluate('poll.remaining')).toBeGreaterThan(45_000);
    expect(await tab.evaluate('ticker.tickCount')).toBeLessThan(1000);
  });

  it('makes the first poll of a page that is said to be offline from the start', async () => {
    const tab = await open();
    await tab.evaluate("Object.defineProperty(navigator, 'onLine', { value: false }), 0");
    await tab.evaluate(startPoll);
    await tab.waitFor('answers.length');
    expect(await tab.evaluate('[timer.state, answers]')).toEqual(['running', [200]]);
  });

  it('holds the first poll of a page that starts hidden', async () => {
    const { leave, isAway, comeBack } = WAYS.hidden;
    const tab = await open();
    await leave(tab);
    await tab.waitFor(isAway);
    await tab.evaluate(startPoll);
    expect(await tab.evaluate('skip(3_600_000), [timer.state, poll.currentRuns]')).toEqual(['paused', 0]);
    await comeBack(tab);
    await tab.waitFor('answers.length && ticker.tickCount > 4');
    expect(await tab.evaluate('[answers, poll.stats.runs, poll.stats.skipped]')).toEqual([[200], 1, 0]);
  });

  it('leaves paused what the app pauses in the hidden tab', async () => {
    const tab = await open();
    await tab.evaluate(startPoll);
    await otherTab.show();
    await tab.waitFor("timer.state === 'paused'");
    await tab.evaluate('void timer.pause()');
    await tab.show();
    await tab.waitFor("ticker.state === 'running'");
    expect(await tab.evaluate('timer.state')).toBe('paused');
  });

  it('pauses for a freeze, even when it goes on in a hidden tab', async () => {
    const tab = await open();
    await tab.evaluate(() => {
      window.events = [];
      const ticker = new tickwell.Ticker('50ms');
      for (const name of ['paused', 'resumed']) ticker.on(name, () => events.push(name));
      tickwell.pauseWhenAway(ticker.start(), { hidden: false });
    });
    await tab.setLifecycle('frozen');
    await sleep(100);
    await tab.setLifecycle('active');
    await tab.waitFor('events.length > 1');
    expect(await tab.evaluate('events')).toEqual(['paused', 'resumed']);
  });
});
