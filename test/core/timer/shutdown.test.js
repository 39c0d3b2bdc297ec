import { describe, expect, it } from 'vitest';
import { never, setup } from '../../support/setup.js';

describe('shutdown', () => {
  const shuttingDown = async (options, ids) => {
    const { timer, clock, add, log, note, wait, host } = setup({
      watch: ['taskEnd', 'taskError', 'stopped'],
      unref: true,
    });
    const callbacks = { quick: () => wait(30), polite: ({ signal }) => wait(5000, signal), deaf: never };
    for (const id of ids) add({ id, lead: true, callback: callbacks[id] });
    timer
      .start()
      .shutdown(options)
      .then(
        () => note('done'),
        (error) => note(`${error.code}: ${error.message}`),
      );
    const { hints } = host;
    await clock.advance(400);
    expect(host.pending).toBe(0);
    return { log, hints };
  };

  it('aborts at once by default', async () => {
    expect((await shuttingDown(undefined, ['polite'])).log).toEqual([
      'stopped at 0',
      'taskEnd polite at 0',
      'done at 0',
    ]);
  });

  it('lets runs go on for the grace period, and no longer than they need', async () => {
    expect((await shuttingDown({ grace: '5s', timeout: '9s' }, ['quick'])).log).toEqual([
      'stopped at 0',
      'taskEnd quick at 30',
      'done at 30',
    ]);
  });

  it('gives up at the timeout, names who is left, and keeps the process alive until then', async () => {
    const { log, hints } = await shuttingDown({ grace: 100, timeout: 300 }, ['quick', 'polite', 'deaf']);
    expect(log).toEqual([
      'stopped at 0',
      'taskEnd quick at 30',
      'taskEnd polite at 100',
      'taskEnd deaf at 300',
      'SHUTDOWN_TIMEOUT: Shutdown gave up after 300 ms on the runs of "deaf". at 300',
    ]);
    expect(hints.unref).toBe(false);
  });
});

it('names each task once, however many of its runs are given up, and then lets the process exit again', async () => {
  const { timer, clock, add, host } = setup({ unref: true });
  for (const task of [add({ callback: never }), timer.get('a'), add({ id: 'b', callback: never })])
    task.runNow({ force: true });
  const outcome = timer.shutdown({ timeout: 50 }).catch(({ message }) => message);
  await clock.advance(50);
  expect(await outcome).toBe('Shutdown gave up after 50 ms on the runs of "a", "b".');
  timer.start();
  expect(host.hints.unref).toBe(true);
});

it('leaves alone the runs of a timer that was started again meanwhile', async () => {
  const { timer, clock, add, wait, note, log } = setup({ watch: ['taskEnd'] });
  add({ lead: true, totalRuns: 1, callback: ({ signal }) => wait(5000, signal) });
  const later = add({ id: 'b', delay: 100, callback: ({ signal }) => wait(300, signal) });
  timer
    .start()
    .shutdown({ grace: 200 })
    .then(() => note('done'));
  timer.start();
  await clock.advance(500);
  expect(log).toEqual(['taskEnd a at 200', 'done at 200', 'taskEnd b at 400']);
  expect(later.run.aborted).toBe(false);
});

it('aborts the runs that are left, in whatever order the others have ended', async () => {
  const { timer, clock, add, wait, log } = setup({ watch: ['taskEnd'] });
  for (const [id, ms] of Object.entries({ a: 500, b: 20, c: 10, d: 500, e: 30, f: 500 })) {
    add({ id, callback: ({ signal }) => wait(ms, signal) }).runNow();
  }
  await clock.advance(50);
  await timer.shutdown();
  expect(log.slice(3)).toEqual([...'adf'].map((id) => `taskEnd ${id} at 50`));
});
