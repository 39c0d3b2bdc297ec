// The demo of tickwell/lite, on real time in a tab that can really be hidden.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { serveDemo } from '../../demo/serve.mjs';
import { CHROMIUM, launchBare } from '../support/chromium.js';
import { until } from '../support/machine.js';
import { describeWith } from '../support/needs.js';

describeWith(CHROMIUM, 'Chromium', 'demo/lite.html', () => {
  it('counts on in a hidden tab, where the poll rests, and another tab goes on from the stored state', async () => {
    const [demo, browser] = await Promise.all([serveDemo(), launchBare()]);
    onTestFinished(() => browser.close().finally(demo.close));
    const tab = await browser.open(`${demo.url}lite.html`);
    const text = (selector, from = tab) => from.evaluate(`document.querySelector('${selector}').textContent`);
    await until(async () => /^answer/.test(await text('#server output')));
    await tab.evaluate("for (const button of document.querySelectorAll('[name=toggle]')) button.click()");

    const other = await browser.open(`${demo.url}lite.html`);
    expect([await text('#tea p', other), await text('#lap p', other)]).toEqual(['It is running.', 'It is running.']);
    await until(() => tab.evaluate('document.hidden'));
    await tab.evaluate('window.fetches = 0, (window.fetch = async () => fetches++), 0');
    const shown = () => Promise.all(['#clock', '#tea', '#lap'].map((id) => text(`${id} output`)));
    const before = await shown();
    await sleep(2500);
    await until(async () => (await shown()).every((now, index) => now !== before[index]));
    expect(await tab.evaluate('fetches')).toBe(0);
    await tab.show();
    await until(() => tab.evaluate('fetches'));
  });
});
