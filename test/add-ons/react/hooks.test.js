// Each scenario runs in Chromium, on a manual clock. Its globals come from page.js.
// biome-ignore-all lint/correctness/useHookAtTopLevel: the function that `mount` takes is the body of a component.
// biome-ignore-all lint/correctness/useExhaustiveDependencies: an effect that runs once shows that the task stays the same.
// biome-ignore-all lint/correctness/noComponentHookFactories: a scenario is sent to the page as one function.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { CHROMIUM, launchBare } from '../../support/chromium.js';
import { describeWith } from '../../support/needs.js';
import { installPacked } from '../../support/package.js';
import { serveSite } from '../../support/site.js';

const MODES = [
  [18, { isStrict: true }],
  [18, { isHydrated: true }],
  [19, { isStrict: true }],
  [19, { isHydrated: true }],
];

async function bundlePage(version) {
  const packed = await installPacked(`react@${version}`, `react-dom@${version}`);
  const contents = readFileSync(new URL('page.js', import.meta.url), 'utf8');
  const stdin = { contents, resolveDir: packed.folder };
  const options = { stdin, bundle: true, write: false, format: 'esm', minifyWhitespace: true };
  const { outputFiles } = await build(options).finally(packed.remove);
  return outputFiles[0].text;
}

describeWith(CHROMIUM, 'Chromium', 'the hooks', () => {
  let browser;
  let site;
  const scripts = {};
  beforeAll(async () => {
    [browser, site, scripts[18], scripts[19]] = await Promise.all([
      launchBare(),
      serveSite(),
      bundlePage(18),
      bundlePage(19),
    ]);
  });
  afterAll(async () => {
    site?.close();
    await browser?.close();
  });

  describe.each(MODES)('in React %i, %j', (version, mode) => {
    let tab;
    beforeAll(async () => {
      tab = await browser.open(site.page({ html: `<script type="module">${scripts[version]}</script>` }));
      expect(await tab.evaluate('React.version')).toMatch(new RegExp(`^${version}\\.`));
    });
    afterAll(() => tab?.close());

    /** Gives what the scenario returns. React must have had nothing to warn of, and no host timer may outlast it. */
    async function play(scenario) {
      const { value, ...leavings } = await tab.evaluate(`playScenario(${scenario}, ${JSON.stringify(mode)})`);
      expect(leavings).toEqual({ warnings: [], hostTimers: 0 });
      return value;
    }

    describe('useTick', () => {
      it('counts, keeps its count through a new interval and a pause, and renders once after a stall', async () => {
        const counts = await play(async () => {
          const view = await mount(({ interval }) => useTick(interval), { interval: '1s' });
          const counts = [view.value];
          for (const [interval, ms] of [
            ['1s', 2500],
            [1000, 500],
            ['100ms', 300],
            [null, 5000],
            ['100ms', 100],
          ]) {
            await view.render({ interval });
            await advance(ms);
            counts.push(view.value);
          }
          clock.stall('8h');
          const before = wakes;
          await advance(0);
          return [...counts, view.value, wakes - before];
        });
        expect(counts).toEqual([0, 2, 3, 6, 6, 7, 288_007, 1]);
      });

      it('follows a given timer of either class, and leaves it running with no listener', async () => {
        const seen = await play(async () => {
          const [first, second] = [new Ticker(100).start(), new TaskTimer(50)];
          await advance(200);
          const view = await mount(({ timer }) => useTick(timer), { timer: first });
          const seen = [view.value];
          await advance(100);
          seen.push(view.value);
          await React.act(async () => first.start());
          seen.push(view.value);
          await view.render({ timer: second });
          seen.push(second.state);
          second.start();
          await advance(200);
          await view.unmount();
          seen.push(view.value, first.state, second.state, first.eventNames(), second.eventNames());
          first.stop();
          second.stop();
          return seen;
        });
        expect(seen).toEqual([2, 3, 0, 'idle', 4, 'running', 'running', [], []]);
      });
    });

    it.each([
      ['useTick', "useTick('1s')"],
      ['useTask', "useTask({ every: '1s', callback: ({ currentRuns }) => currentRuns }).result"],
      ['useLive', '(useLive((window.seconds ??= now())) % 10_000) / 1000'],
    ])('500 rows with %s share one host timer, and render in one commit a second', async (_name, hook) => {
      expect(await play(`() => countRows(() => ${hook})`)).toEqual({ hostTimers: 1, commits: 3, shown: ['3'] });
    });

    it('hooks that mount later, or leave, do not move the others', async () => {
      const outcome = await play(async () => {
        const useBoth = ({ name }) => [useTick('1s'), useTask({ every: '1s', callback: () => note(name) })][0];
        const first = await mount(useBoth, { name: 'first' });
        await advance(600);
        const second = await mount(useBoth, { name: 'second' });
        await advance(999);
        const counts = [first.value, second.value];
        await first.unmount();
        await advance(1001);
        return [...counts, second.value, ...log];
      });
      expect(outcome).toEqual([1, 0, 2, 'first at 1000', 'second at 1600', 'second at 2600']);
    });

    it('hooks that share a timer can change and pause on their own', async () => {
      const outcome = await play(async () => {
        const useAll = ({ interval, cadence }) => {
          useTask({ id: 'same', every: 400, callback: ({ id }) => note(id) });
          useTask({ id: 'same', every: 900, callback: ({ id }) => note(id) });
          useTask({ ...cadence, callback: () => note('changing') });
          return [useTick(400), useTick(interval)];
        };
        const view = await mount(useAll, { interval: 400, cadence: { every: 300 } });
        await advance(450);
        await view.render({ interval: 0, cadence: {} });
        await advance(1000);
        return [view.value, log];
      });
      const runs = ['changing at 300', 'same at 400', 'same at 800', 'same at 900', 'same at 1200', 'changing at 1450'];
      expect(outcome).toEqual([[3, 1], runs]);
    });

    describe('useLive', () => {
      it('renders each change, follows another live value, and asks a poll once', async () => {
        const outcome = await play(async () => {
          const [tea, egg] = [countdown('3s'), countdown('9s')];
          const status = poll('1m', () => note('asked'));
          const view = await mount(({ live }) => [useLive(live).remaining, useLive(status).result], { live: tea });
          await React.act(async () => tea.start());
          await advance(1000);
          const seen = [view.value];
          await view.render({ live: egg });
          return [...seen, view.value, log];
        });
        expect(outcome).toEqual([[2000, 1], [9000, 1], ['asked at 0']]);
      });

      it('settles although each render takes longer than a step', async () => {
        const lag = await play(async () => {
          const time = now(10);
          const view = await mount(() => [useLive(time), clock.stall(25)][0]);
          return Date.now() - view.value;
        });
        expect(lag).toBeGreaterThanOrEqual(25);
      });

      it('hydrates, though the page has another time and a stored state', async () => {
        const texts = await play(async () => {
          const end = new Date(Date.now() + 60_000);
          const makeApp = (from) => {
            const lives = [now(), countdown(end), countdown('9s', { from }), stopwatch().start(), poll('1m', () => 7)];
            const useText = (live) => {
              const value = useLive(live);
              return value?.remaining ?? value?.elapsed ?? value?.result ?? (value > 0 ? value % 10_000 : '-');
            };
            return React.createElement(() => lives.map(useText).join(' '));
          };
          const container = document.createElement('div');
          container.innerHTML = renderToString(makeApp());
          const onServer = container.textContent;
          const app = makeApp(countdown('9s').start().toJSON());
          await advance(2000);
          const root = await React.act(async () => hydrateRoot(container, app, { onRecoverableError: console.error }));
          const inPage = container.textContent;
          await React.act(async () => root.unmount());
          return [onServer, inPage];
        });
        expect(texts).toEqual(['- - 9000 0 -', '2000 58000 7000 2000 7']);
      });
    });

    describe('useTask', () => {
      it('is off until it has a period', async () => {
        const outcome = await play(async () => {
          const timer = new TaskTimer(100).start();
          const usePolls = ({ ms }) => [
            useTask({ every: ms, enabled: !!ms, callback: () => note('alone') }).task.status,
            useTask({ every: ms ?? null, callback: () => note('in a timer') }, timer).task.status,
          ];
          const view = await mount(usePolls, { ms: 0 });
          const statuses = [];
          for (const ms of [null, 600, false, '0', undefined, 700]) {
            await view.render({ ms });
            await advance(1000);
            statuses.push(...new Set(view.value));
          }
          timer.stop();
          return [statuses.join(), log.sort()];
        });
        expect(outcome).toEqual([
          'disabled,idle,disabled,disabled,disabled,idle',
          ['alone at 1600', 'alone at 5700', 'in a timer at 1600', 'in a timer at 5700'],
        ]);
      });

      it('works in two components with the same id on one timer', async () => {
        const outcome = await play(async () => {
          const timer = new TaskTimer(100).start();
          const usePoll = ({ name, every }) => useTask({ id: '/status', every, callback: () => name }, timer);
          const first = await mount(usePoll, { name: 'first', every: 100 });
          const second = await mount(usePoll, { name: 'second', every: 100 });
          await advance(100);
          const seen = [first.value.result, second.value.result, timer.tasks.map(({ id }) => id).join()];
          await first.unmount();
          await second.render({ name: 'later', every: 200 });
          await advance(200);
          seen.push(second.value.result);
          await second.unmount();
          return [...seen, timer.stop().taskCount];
        });
        expect(outcome).toEqual(['first', 'second', '/status,/status#2', 'later', 0]);
      });

      it('runs a lead run once, without aborting it, and gives the same task from the first render', async () => {
        const outcome = await play(async () => {
          const callback = async ({ signal, currentRuns }) => {
            await wait(10);
            note(`run ${currentRuns}, aborted ${signal.aborted}`);
          };
          const view = await mount(() => {
            const { task } = useTask({ every: '1s', lead: true, totalRuns: 2, callback });
            React.useEffect(() => void task.on('taskCompleted', () => (window.heard = task)), []);
            return { task, status: task.status };
          });
          await advance('5s');
          return [log, view.value.status, heard === view.value.task];
        });
        expect(outcome).toEqual([['run 1, aborted false at 10', 'run 2, aborted false at 1010'], 'completed', true]);
      });

      it('keeps the last good result beside an error, until the next success', async () => {
        const states = await play(async () => {
          const callback = async ({ currentRuns, signal }) => {
            await wait(currentRuns === 3 ? 500 : 10);
            signal.throwIfAborted();
            if (currentRuns === 2) throw new Error('down');
            return currentRuns;
          };
          const view = await mount(() => useTask({ every: '1s', timeout: 100, callback }));
          const states = [];
          for (const ms of [0, 1000, 10, 1000, 990, 100, 910]) {
            await advance(ms);
            const { result, error, running } = view.value;
            states.push(`${result} ${error?.code ?? error?.message} ${running}`);
          }
          return states;
        });
        expect(states).toEqual([
          'undefined undefined false',
          'undefined undefined true',
          '1 undefined false',
          '1 down false',
          '1 down true',
          '1 TIMEOUT false',
          '4 undefined false',
        ]);
      });

      it('has an error for a run that is rejected with nothing', async () => {
        const message = await play(async () => {
          const view = await mount(() => useTask({ id: 'a', delay: 5, callback: () => Promise.reject() }));
          await advance(5);
          return view.value.error?.message;
        });
        expect(message).toBe('Task "a" threw or rejected with undefined in place of an error.');
      });

      it('does not let a slow run overwrite the result of a later one', async () => {
        const states = await play(async () => {
          const callback = ({ currentRuns }) => wait(currentRuns === 1 ? 300 : 10).then(() => currentRuns);
          const view = await mount(() => useTask({ every: 100, concurrency: 2, totalRuns: 2, callback }));
          await advance(250);
          const before = [view.value.result, view.value.running];
          await advance(250);
          return [...before, view.value.result, view.value.running];
        });
        expect(states).toEqual([2, true, 2, false]);
      });

      it('calls the newest functions, and is not moved by options that are only written again', async () => {
        const outcome = await play(async () => {
          const useAll = ({ count }) => {
            const say = (name) => () => note(`${name} ${count}`);
            const tasks = [
              useTask({ every: { min: '1s', max: '1s' }, retry: { times: 2 }, callback: say('every') }),
              useTask({ delay: '1100ms', data: { list: [1] }, when: () => count > 0, callback: say('delay') }),
              useTask({ at: new Date('2027-02-01T00:00:01.2Z'), backoff: () => 5, callback: say('at') }),
              useTask({ schedule: cron('*/2 * * * * *'), callback: say('cron') }),
              useTask({ schedule: { next: (after) => after + 1300 }, callback: say('own') }),
            ].map(({ task }) => task);
            React.useEffect(() => {
              for (const task of tasks) task.on('taskUpdated', () => note('updated'));
            }, []);
          };
          const view = await mount(useAll, { count: 0 });
          for (let count = 1; count <= 5; count++) {
            await view.render({ count });
            await advance(400);
          }
          return log.sort();
        });
        expect(outcome).toEqual([
          'at 3 at 1200',
          'cron 5 at 2000',
          'delay 3 at 1100',
          'every 3 at 1000',
          'every 5 at 2000',
          'own 4 at 1300',
        ]);
      });

      it('follows options that change, come and go', async () => {
        const outcome = await play(async () => {
          const view = await mount((options) => useTask({ ...options, callback: () => note('run') }), { every: '1s' });
          const { task } = view.value;
          for (const [options, ms] of [
            [{ every: '1s', data: 1 }, 600],
            [{ every: 1000, data: 2 }, 400],
            [{ every: '1s', enabled: false }, 1000],
            [{ every: '1s' }, 1000],
            [{ every: 30, delay: 5 }, 40],
            [{ every: 60, delay: 5 }, 70],
            [{ delay: 5 }, 100],
            [{ schedule: cron('4 * * * * *') }, 10],
            [{ schedule: cron('5 * * * * *') }, 1780],
            [{}, 2000],
            [{ cooldown: 7 }, 14],
          ]) {
            await view.render(options);
            await advance(ms);
          }
          return [log.map((line) => Number(line.slice(7))), task === view.value.task, task.data === undefined];
        });
        expect(outcome).toEqual([[1000, 3000, 3005, 3035, 3045, 3105, 3115, 5000, 6000, 7000, 7007, 7014], true, true]);
      });

      it('shows the status that an update has brought, and settles although an option differs on every render', async () => {
        const statuses = await play(async () => {
          const usePoll = ({ enabled }) => {
            const { task } = useTask({ every: '1m', enabled, data: new Map(), callback() {} });
            return { task, status: task.status };
          };
          const view = await mount(usePoll, { enabled: true });
          const statuses = [view.value.status];
          for (const enabled of [false, true]) {
            await view.render({ enabled });
            statuses.push(view.value.status);
          }
          await React.act(async () => view.value.task.update({ enabled: false }));
          return [...statuses, view.value.status];
        });
        expect(statuses).toEqual(['idle', 'disabled', 'idle', 'disabled']);
      });

      it('takes a callback with done', async () => {
        const result = await play(async () => {
          const callback = (_task, done) => void wait(10).then(() => done(null, 'late'));
          const view = await mount(() => useTask({ delay: 5, callback }));
          await advance(15);
          return view.value.result;
        });
        expect(result).toBe('late');
      });

      it('fits any period, and does not wake in between', async () => {
        const outcome = await play(async () => {
          const callback = () => note('run');
          const view = await mount(({ every }) => useTask({ every, callback }), { every: 3 });
          await advance(6);
          await view.render({ every: '5s' });
          await advance('5s');
          const before = wakes;
          await advance('5s');
          const woken = wakes - before;
          await view.render({ every: '40d' });
          clock.stall('39d');
          await advance(0);
          const { remaining } = view.value.task;
          clock.stall(remaining - 1);
          await advance(1);
          return [log, woken];
        });
        expect(outcome).toEqual([['run at 3', 'run at 6', 'run at 5006', 'run at 10006', 'run at 3456010006'], 1]);
      });

      it('aborts its runs on unmount, and leaves a given timer and its other tasks alone', async () => {
        const outcome = await play(async () => {
          const timer = new TaskTimer(100).start();
          const callback = ({ signal }) =>
            new Promise((_, reject) => (signal.onabort = () => reject(signal.reason, note('aborted'))));
          const usePoll = () => useTask({ every: 100, callback }, timer);
          const [first, second] = [await mount(usePoll), await mount(usePoll)];
          await advance(150);
          await first.unmount();
          const left = [[...log], timer.taskCount, timer.state, second.value.running];
          await React.act(async () => timer.reset());
          await second.unmount();
          return left;
        });
        expect(outcome).toEqual([['aborted at 150'], 1, 'running', true]);
      });

      it('starts afresh under another id or timer', async () => {
        const outcome = await play(async () => {
          const timers = [new TaskTimer(100).start(), new TaskTimer(100).start()];
          const callback = ({ id }) => wait(10).then(() => id);
          const usePoll = ({ id, timer }) => useTask({ id, every: '1m', lead: true, callback }, timers[timer]);
          const view = await mount(usePoll, { id: 'a', timer: 0 });
          const seen = [];
          for (const next of [
            { id: 'b', timer: 0 },
            { id: 'b', timer: 1 },
          ]) {
            await view.render(next);
            seen.push(`${view.value.result}`);
            await advance(10);
            seen.push(view.value.result, timers.map(({ tasks }) => tasks.map(({ id }) => id)).join('|'));
          }
          for (const timer of timers) timer.stop();
          return seen;
        });
        expect(outcome).toEqual(['undefined', 'b', 'b|', 'undefined', 'b', '|b']);
      });

      it('starts at once when the address that it waited for is there', async () => {
        const outcome = await play(async () => {
          const callback = ({ id }) => note(id);
          const view = await mount(
            ({ url }) => useTask({ id: url, enabled: !!url, every: '1m', lead: true, callback }),
            {},
          );
          await advance(100);
          await view.render({ url: '/status' });
          await advance(100);
          return log;
        });
        expect(outcome).toEqual(['/status at 100']);
      });

      it('hands its id to the component that takes its place', async () => {
        const outcome = await play(async () => {
          const timer = new TaskTimer(100).start();
          const usePoll = () => useTask({ id: 'poll', every: 100, callback: () => note('run') }, timer);
          const view = await mount(usePoll, { key: 1 });
          await view.render({ key: 2 });
          await advance(100);
          timer.stop();
          return log;
        });
        expect(outcome).toEqual(['run at 100']);
      });

      it.runIf(version === 19 && mode.isStrict)('rests in a hidden <Activity>', async () => {
        const outcome = await play(async () => {
          const root = createRoot(document.createElement('div'));
          const Poll = () => void useTask({ every: 100, callback: () => note('run') });
          for (const mode of ['visible', 'hidden', 'visible']) {
            const tree = React.createElement(React.Activity, { mode }, React.createElement(Poll));
            await React.act(async () => root.render(tree));
            await advance(150);
          }
          await React.act(async () => root.unmount());
          return log;
        });
        expect(outcome).toEqual(['run at 100', 'run at 400']);
      });
    });
  });
});
