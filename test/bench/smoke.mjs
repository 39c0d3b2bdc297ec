// Checks that run on any runtime. Each returns the names of what works, and of what FAILED.
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function check(checks) {
  const outcomes = [];
  for (const [name, holds] of Object.entries(checks)) {
    const outcome = await holds().catch(String);
    outcomes.push(outcome === true ? name : `${name} FAILED (${outcome})`);
  }
  return outcomes;
}

/** Forty ticks with a stall among them: all come, in order, and none early. */
async function ticksHold(TaskTimer, options) {
  const timer = new TaskTimer({ interval: 10, ...options });
  const start = performance.now();
  const ticks = [];
  await new Promise((resolve) => {
    timer.on('tick', ({ tick }) => {
      ticks.push(performance.now() - start >= tick * 10 - 0.01 && tick);
      while (tick === 5 && performance.now() - start < 150);
      if (tick === 40) resolve(timer.stop());
    });
    timer.start();
  });
  return ticks.length === 40 && ticks.every((tick, index) => tick === index + 1);
}

const runOnce = (TaskTimer, options) =>
  new TaskTimer({ silentErrors: true })
    .add({ id: 'a', ...options })
    .get('a')
    .runNow();

export const checkCore = ({ TaskTimer, cron, countdown }) =>
  check({
    ticks: () => ticksHold(TaskTimer),
    high: () => ticksHold(TaskTimer, { precision: 'high' }),
    timeout: async () =>
      (await runOnce(TaskTimer, { timeout: 20, callback: () => sleep(200) })).error.code === 'TIMEOUT',
    async countdown() {
      const start = Date.now();
      const live = countdown(new Date(start + 100), { step: 20 });
      await new Promise((resolve) => live.subscribe(({ state }) => state === 'done' && resolve()));
      return Date.now() >= start + 100 && live.value.remaining === 0;
    },
    async cron() {
      const timer = new TaskTimer('1h').add({ schedule: cron('* * * * * *'), callback() {} }).start();
      const { run } = await new Promise((resolve) => timer.on('taskEnd', resolve));
      await timer.shutdown();
      const skipped = cron('30 2 * * *', { timezone: 'America/New_York' }).next(Date.parse('2027-03-14T04:00Z'));
      return run.scheduledAt % 1000 === 0 && skipped === Date.parse('2027-03-14T07:00Z');
    },
  });

export const checkServer = ({ TaskTimer, background, command, expose, connect }) =>
  check({
    async background() {
      const { result, error } = await runOnce(TaskTimer, { data: 1, timeout: '10s', callback: background('job.mjs') });
      return result === 2 || error;
    },
    command: async () => (await runOnce(TaskTimer, { callback: command('echo', ['hi']) })).result.stdout === 'hi\n',
    async remote() {
      const token = crypto.randomUUID();
      const exposed = await expose(new TaskTimer({ unref: true }), { token, port: 0 });
      try {
        const client = await connect(exposed.url, { token });
        await client.start();
        client.close();
        return client.snapshot.state === 'running';
      } finally {
        await exposed.close();
      }
    },
  });

export const checkPage = ({ TaskTimer, workerClock, leaderTab }) =>
  check({
    workerClock: () => ticksHold(TaskTimer, { clock: workerClock() }),
    async leaderTab() {
      const [first, second] = [leaderTab('a'), leaderTab('a')];
      await sleep(500);
      const before = [first.isLeader, second.isLeader];
      first.release();
      await sleep(500);
      return [before, first.isLeader, second.isLeader].join() === 'true,false,false,true';
    },
  });
