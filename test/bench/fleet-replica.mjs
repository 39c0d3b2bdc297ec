// One replica of the fleet's benchmark. It adds every task, `atOnce` at a time, and answers each message with its totals.
const { library, url, count, pattern, atOnce } = JSON.parse(process.argv[2]);
let runs = 0;
const callback = () => {
  runs++;
};

/** Each joins, and gives the function that adds a task. */
const LIBRARIES = {
  async tickwell() {
    const [{ TaskTimer }, { cron }, { joinFleet }] = await Promise.all(
      ['tickwell', 'tickwell/cron', 'tickwell/fleet'].map((entry) => import(entry)),
    );
    const fleet = await joinFleet(new TaskTimer().start(), { name: 'bench', connection: url });
    return (id) => fleet.add({ id, schedule: cron(pattern, { timezone: 'UTC' }), callback });
  },
  async jobSchedulers() {
    const [{ Queue, Worker }, { Redis }] = await Promise.all([import('bullmq'), import('ioredis')]);
    const connection = new Redis(url, { maxRetriesPerRequest: null });
    const queue = new Queue('bench', { connection });
    await new Worker('bench', async () => callback(), { connection, concurrency: 100 }).waitUntilReady();
    const template = { opts: { removeOnComplete: true } };
    // Replacing a scheduler fails while its job is active, and then it is there already.
    return (id) => queue.upsertJobScheduler(id, { pattern, tz: 'UTC' }, template).catch(() => {});
  },
};

const add = await LIBRARIES[library]();
const startedAt = performance.now();
for (let first = 0; first < count; first += atOnce) {
  await Promise.all(Array.from({ length: atOnce }, (_, index) => add(`task-${first + index}`)));
}
process.send({ addSeconds: (performance.now() - startedAt) / 1000 });
process.on('message', () => {
  const { user, system } = process.cpuUsage();
  process.send({ runs, cpuSeconds: (user + system) / 1e6, megabytes: process.memoryUsage.rss() / 1e6 });
});
