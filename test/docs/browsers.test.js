// Uses the clock, the countdown and the poll of docs/browsers.md as a visitor would, on Playwright's virtual time.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { CHROMIUM, QUIET_FLAGS } from '../support/chromium.js';
import { ROOT } from '../support/machine.js';
import { describeWith } from '../support/needs.js';
import { installPacked } from '../support/package.js';
import { serveSite } from '../support/site.js';

const MANUAL = readFileSync(join(ROOT, 'docs/browsers.md'), 'utf8');
const exampleUnder = (heading) => new RegExp(`# ${heading}\n.*?\`\`\`\\w+\n(.*?)\`\`\``, 's').exec(MANUAL)[1];
const START = Date.parse('2027-02-01T12:00:00.400Z');
const SOON = { timeout: 30_000, interval: 10 };

describeWith(CHROMIUM, 'Chromium', 'docs/browsers.md', () => {
  let browser;
  let site;
  let packed;
  beforeAll(async () => {
    [browser, site, packed] = await Promise.all([
      chromium.launch({ executablePath: CHROMIUM, args: QUIET_FLAGS }),
      serveSite(),
      installPacked('react@19', 'react-dom@19', 'vue@3'),
    ]);
  });
  afterAll(async () => {
    site?.close();
    packed?.remove();
    await browser?.close();
  });

  async function pageWith(contents) {
    const { outputFiles } = await build({
      stdin: { contents, loader: 'jsx', resolveDir: packed.folder },
      define: Object.fromEntries(
        ['OPTIONS_API', 'PROD_DEVTOOLS', 'PROD_HYDRATION_MISMATCH_DETAILS'].map((flag) => [`__VUE_${flag}__`, 'false']),
      ),
      ...{ jsx: 'automatic', bundle: true, write: false, minifyWhitespace: true },
    });
    return `<main></main><script>${outputFiles[0].text}</script>`;
  }

  /** Each gives the page that shows an example, such as "A clock". */
  const PAGES = {
    'a plain page': async (name) => exampleUnder(name),
    React: (name) =>
      pageWith(`${exampleUnder(`${name} in React`).replace('export default', 'const Example =')}
        import { StrictMode } from 'react';
        import { createRoot } from 'react-dom/client';
        createRoot(document.querySelector('main')).render(<StrictMode><Example /></StrictMode>);`),
    async Vue(name) {
      const { compileScript, parse } = await packed.load('CJS', 'vue/compiler-sfc');
      const { descriptor } = parse(exampleUnder(`${name} in Vue`));
      const { content } = compileScript(descriptor, { id: 'example', inlineTemplate: true, genDefaultAs: 'Example' });
      return pageWith(`${content}; import { createApp } from 'vue'; createApp(Example).mount('main');`);
    },
  };

  async function open(html) {
    const page = await browser.newPage({ locale: 'en-GB', timezoneId: 'UTC' });
    const complaints = [];
    const requests = [];
    page.on('pageerror', (error) => complaints.push(error));
    page.on('console', (message) => /error|warning/.test(message.type()) && complaints.push(message.text()));
    onTestFinished(() => page.close().then(() => expect(complaints).toEqual([])));
    await page.route('**/status', (route) => route.fulfill({ body: `answer ${requests.push(route)}` }));
    await page.clock.install({ time: START - 60_000 });
    await page.clock.pauseAt(START);
    await page.goto(site.page({ html }));
    const shows = (text) => expect.poll(() => page.textContent('output'), SOON).toMatch(text);
    const press = (label) => page.getByText(label).dispatchEvent('click');
    return { page, shows, press, requests, wait: (ms) => page.clock.runFor(ms) };
  }

  describe.each(Object.keys(PAGES))('in %s', (kind) => {
    it('the clock changes on the full second', async () => {
      const { shows, wait } = await open(await PAGES[kind]('A clock'));
      await shows('12:00:00');
      await wait(600);
      await shows('12:00:01');
      await wait(1000);
      await shows('12:00:02');
    });

    it('the countdown can be paused, extended and started again', async () => {
      const { page, shows, press, wait } = await open(await PAGES[kind]('A countdown'));
      await shows(/^60 s$/);
      for (const [label, ms, seconds] of [
        [undefined, 2000, 58],
        ['Pause or resume', 2000, 58],
        ['Add 10 s', 200, 68],
        ['Pause or resume', 1000, 67],
        ['Add 10 s', 1000, 76],
        ['Start again', 1000, 59],
      ]) {
        if (label) await press(label);
        await wait(ms);
        await shows(new RegExp(`^${seconds} s$`));
      }
      expect(await page.title()).toBe('');
      await page.clock.fastForward(59_100);
      await expect.poll(() => page.title(), SOON).toBe('Time is up');
      await wait(200);
      await shows(/^0 s$/);
      await press('Start again');
      await wait(1000);
      await shows(/^59 s$/);
    });

    it('the countdown shows its full time from the very first', async () => {
      const noteTexts = `<script>
        const texts = new Set();
        const note = () => texts.add(document.querySelector('output')?.textContent);
        new MutationObserver(note).observe(document, { subtree: true, childList: true, characterData: true });
      </script>`;
      const { page, shows } = await open(noteTexts + (await PAGES[kind]('A countdown')));
      await shows(/^60 s$/);
      expect(await page.evaluate('[...texts].filter(Boolean)')).toEqual(['60 s']);
    });

    it('the poll asks once a period, rests while offline, and asks once on return', async () => {
      const { page, shows, wait, requests } = await open(await PAGES[kind]('A poll'));
      await shows('answer 1');
      await wait(2000);
      await shows('answer 2');
      await page.evaluate(() => addEventListener('offline', () => (document.title = 'offline')));
      await page.context().setOffline(true);
      await expect.poll(() => page.title(), SOON).toBe('offline');
      await wait(60_000);
      expect(requests).toHaveLength(2);
      await page.context().setOffline(false);
      await shows('answer 3');
      await wait(2000);
      await shows('answer 4');
      expect(requests).toHaveLength(4);
    });
  });

  it("a timer and its tasks work inside Vue's ref() and reactive()", async () => {
    const { page, shows, wait } = await open(
      await pageWith(`import { Task, TaskTimer, Ticker } from 'tickwell';
        import { reactive, ref } from 'vue';
        const timer = ref(new TaskTimer(100));
        const state = reactive({ ticker: new Ticker(100), task: new Task({ id: 'a', every: 200, callback: () => 'done' }) });
        timer.value.add(state.task).start();
        state.ticker.start();
        const tasks = ref(timer.value.tasks);
        window.read = () => {
          const [task] = tasks.value;
          const run = ref(task.run).value;
          return [state.ticker.tickCount, task.currentRuns, run.result, run.signal.aborted, task.update({ every: 300 }).remaining];
        };
        document.body.innerHTML = '<output>ready</output>';`),
    );
    await shows('ready');
    await wait(400);
    expect(await page.evaluate('read()')).toEqual([4, 2, 'done', false, 300]);
  });
});
