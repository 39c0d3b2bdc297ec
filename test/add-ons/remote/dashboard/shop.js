// A service after a bad night: one job has failed, one hangs, and one is being retried.

const SECOND = 1000;
const MINUTE = 60 * SECOND;
/** The morning on which the dashboard is opened. */
const MORNING = Date.parse('2026-03-12T09:17:00Z');
const DAYS_BEFORE = 14;

/** Runs the shop for two weeks on a manual clock. It takes the names of the package, and gives what `expose` gave. */
export async function runShop({ ManualClock, TaskTimer, cron, expose, history }, options) {
  const clock = new ManualClock({ wallTime: MORNING - DAYS_BEFORE * 24 * 60 * MINUTE });
  const timer = new TaskTimer({ interval: '1m', clock, silentErrors: true });
  const isInLast = (minutes) => MORNING - clock.wallTime() < minutes * MINUTE;
  const wait = (ms) => new Promise((resolve) => clock.sleep(ms, resolve));
  const work = (ms, { run }) => wait(Math.round(ms * (1 + Math.sin(run.number * 2.4) / 4)));
  const at = (pattern) => cron(pattern, { timezone: 'UTC' });

  timer.add([
    { id: 'refresh-prices', schedule: at('10,40 * * * *'), callback: (task) => work(400, task) },
    {
      id: 'send-invoices',
      every: '2h',
      delay: '115m',
      retry: { times: 4, delay: '1m' },
      async callback(task) {
        await work(3 * SECOND, task);
        if (isInLast(60)) throw new Error('The mail server answered 503 Service Unavailable');
      },
    },
    { id: 'build-sitemap', schedule: at('15 * * * *'), callback: (task) => work(4 * MINUTE, task) },
    {
      id: 'sync-stock',
      schedule: at('*/30 * * * *'),
      callback: (task) => (isInLast(50) ? new Promise(() => {}) : work(12 * SECOND, task)),
    },
    {
      id: 'nightly-backup',
      schedule: at('0 2 * * *'),
      timeout: '1h',
      async callback(task) {
        const isLastNight = isInLast(12 * 60);
        await work((isLastNight ? 2 : 6) * MINUTE, task);
        if (isLastNight) throw new Error("ENOSPC: no space left on device, write '/backups/shop.sql.gz'");
      },
    },
    { id: 'weekly-report', schedule: at('0 7 * * Monday'), callback: (task) => work(40 * SECOND, task) },
    { id: 'import-reviews', every: '6h', enabled: false, callback: (task) => work(SECOND, task) },
  ]);
  const exposed = await expose(timer, { port: 0, dashboard: true, history: await history(timer), ...options });
  timer.start();
  await clock.advance(MORNING - clock.wallTime());
  return { timer, clock, exposed };
}
