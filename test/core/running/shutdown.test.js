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
