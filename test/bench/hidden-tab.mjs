import { CHROMIUM, launchBare } from '../support/chromium.js';
import { until } from '../support/machine.js';
import { serveSite } from '../support/site.js';
import { brief, median } from './statistics.mjs';

const TICKS = 200;

export async function measureHiddenTab() {
  if (!CHROMIUM) return ['A hidden tab: skipped, since Chromium is not installed', [], []];
  const [browser, site] = await Promise.all([launchBare(), serveSite()]);
  const rows = [];
  try {
    for (const [name, clock] of [
      ['workerClock()', 'tickwell.workerClock()'],
      ['default clock', 'undefined'],
    ]) {
      const tab = await browser.open(site.page());
      await browser.open(site.page());
      await until(() => tab.evaluate('document.hidden'));
      const errors = await tab.evaluate(`new Promise((resolve) => {
        const errors = [];
        const timer = new tickwell.TaskTimer({ interval: 50, clock: ${clock} });
        const start = performance.now();
        timer.on('tick', ({ tick }) => errors.push(performance.now() - start - tick * 50) === ${TICKS} && timer.stop() && resolve(errors)).start();
      })`);
      rows.push([name, brief((100 * errors.filter((error) => error <= 15).length) / TICKS), brief(median(errors))]);
      await tab.close();
    }
  } finally {
    site.close();
    await browser.close();
  }
  return [`${TICKS} ticks of 50 ms in a hidden Chromium tab`, ['within 15 ms, %', 'median error, ms'], rows];
}
