// Uses the examples of docs/browsers.md as a visitor would, on Playwright's virtual time.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { CHROMIUM, QUIET_FLAGS } from '../support/chromium.js';
import { describeWith } from '../support/needs.js';
import { installPacked } from '../support/package.js';
import { serveSite } from '../support/site.js';
import { read } from './manual.js';

const MANUAL = read('docs/browsers.md');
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
      installPacked('react@19', 'react-dom@19', 'vue@3', 'svelte@5', 'zone.js@0.16'),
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

  const reactPage = (heading) =>
    pageWith(`${exampleUnder(heading).replace('export default', 'const Example =')}
      import { StrictMode } from 'react';
      import { createRoot } from 'react-dom/client';
      const root = createRoot(document.querySelector('main'));
      root.render(<StrictMode><Example /></StrictMode>);
      window.unmount = () => root.unmount();`);

  /** Each gives a page with that framework's example, and a function `unmount`. */
  const FRAMEWORKS = {
    React: () => reactPage('React'),
    async Vue() {
      const { compileScript, parse } = await packed.load('CJS', 'vue/compiler-sfc');
      const { descriptor } = parse(exampleUnder('Vue'));
      const { content } = compileScript(descriptor, { id: 'example', inlineTemplate: true, genDefaultAs: 'Example' });
      return pageWith(`${content}; import { createApp } from 'vue';
        const app = createApp(Example);
        app.mount('main');
        window.unmount = () => app.unmount();`);
    },
    async Svelte() {
      const { compile } = await packed.load('CJS', 'svelte/compiler');
      const { code } = compile(exampleUnder('Svelte'), { name: 'Example' }).js;
      return pageWith(`${code.replace('export default', '')}; import { mount, unmount } from 'svelte';
        const app = mount(Example, { target: document.querySelector('main') });
        window.unmount = () => unmount(app);`);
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

  it('the clock changes on the full second', async () => {
    const { shows, wait } = await open(exampleUnder('A clock'));
    await wait(599);
    await shows('12:00:00');
    await wait(1);
    await shows('12:00:01');
  });

  it('the countdown shows each number for a second, can be steered, and keeps all that over a reload', async () => {
    const { page, shows, press, wait } = await open(exampleUnder('A countdown'));
    for (const [action, ms, text] of [
      [undefined, 999, '01:00'],
      [undefined, 1, '00:59'],
      ['Pause or resume', 2000, '00:59'],
      ['Add 10 s', 200, '01:09'],
      ['reload', 2000, '01:09'],
      ['Pause or resume', 1500, '01:08'],
      ['reload', 500, '01:07'],
      ['Start again', 59_999, '00:01'],
      [undefined, 1, 'Time is up'],
      ['reload', 1000, 'Time is up'],
      ['Start again', 1000, '00:59'],
    ]) {
      if (action) await (action === 'reload' ? page.reload() : press(action));
      await wait(ms);
      await shows(text);
    }
  });

  it("the countdown to a date goes by the server's time", async () => {
    const { shows, wait } = await open(exampleUnder("To a date, by the server's time"));
    await shows('3d 01:00:00');
    await wait(1000);
    await shows('3d 00:59:59');
  });

  it('the stopwatch leaves its pauses out', async () => {
    const { shows, press, wait } = await open(exampleUnder('A stopwatch'));
    for (const ms of [1250, 5000, 250]) await wait(ms).then(() => press('Pause or resume'));
    await shows(/^1\.5$/);
  });

  describe.each([['a plain page', () => exampleUnder('A poll')], ...Object.entries(FRAMEWORKS)])(
    'in %s',
    (_name, html) => {
      it('the poll asks once a period, rests while offline, and asks once on return', async () => {
        const { page, shows, wait, requests } = await open(await html());
        await shows(/^answer 1\b.*12:00:00$/);
        await wait(2000);
        await shows(/^answer 2\b.*12:00:02$/);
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
    },
  );

  it.each([...Object.entries(FRAMEWORKS), ['useTask', () => reactPage('useTask')]])(
    'unmounting ends the requests: %s',
    async (_name, html) => {
      const { page, shows, wait } = await open(await html());
      await shows('answer 1');
      await page.evaluate('window.fetches = 0, (window.fetch = () => fetches++), 0');
      await page.evaluate('unmount()');
      await wait(10_000);
      expect(await page.evaluate('fetches')).toBe(0);
    },
  );

  it('with zone.js, ticks and live values stay in the zone where they were started', async () => {
    const zone = readFileSync(join(packed.folder, 'node_modules/zone.js/bundles/zone.umd.min.js'), 'utf8');
    // On real time, since zone.js and Playwright's clock both replace the host's timers.
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(site.page({ html: `<script>${zone}</script><script src="/dist/tickwell.full.min.js"></script>` }));
    await page.evaluate(() => {
      const note = () => void window.zones.push(Zone.current.name);
      const [timer, time] = [new tickwell.TaskTimer(1), tickwell.now(20)];
      window.zones = [];
      Zone.root.fork({ name: 'outside' }).run(() => {
        timer.add({ every: 50, callback: note }).start();
        time.subscribe(note);
        tickwell.every(5, note, { catchUp: 'all' });
      });
      Zone.root.fork({ name: 'angular' }).run(() => {
        document.body.addEventListener('click', () => {
          timer.add({ id: 'added', every: 5, callback: note });
          time.subscribe(() => {});
        });
      });
      document.body.click();
      // A catch-up waits in another way than a timeout.
      for (const end = Date.now() + 30; Date.now() < end; );
    });
    await page.waitForFunction('zones.length > 50');
    expect(await page.evaluate('[...new Set(zones)]')).toEqual(['outside']);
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
