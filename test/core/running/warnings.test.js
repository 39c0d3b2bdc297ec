import { describe, expect, it } from 'vitest';
import { captureConsole, eachMultipleOf, fail, HOUR, MINUTE, never, setup } from '../../support/setup.js';

describe('a run that never settles', () => {
  function hanging(options) {
    const warnings = captureConsole('warn');
    const { timer, clock, add, host } = setup({ interval: 1000, silentErrors: true });
    add({ lead: true, callback: never, ...options });
    timer.start();
    return { timer, clock, host, warnings };
  }

  it.each([
    [{ every: '10s' }, 10],
    [{ every: '10s', concurrency: 3 }, 10],
    [{ every: '5m', overlap: 'queue' }, 50],
    [{ cooldown: '1s' }, 10],
    [{ every: { min: '1m', max: '4m' } }, 40],
    [{ cooldown: { max: '4m' } }, 40],
    [{ schedule: eachMultipleOf(3 * MINUTE) }, 30],
    [{ delay: 0, lead: false }, 10],
  ])('with %j gets one warning, after %d minutes', async (options, minutes) => {
    const { clock, warnings } = hanging(options);
    await clock.advance(minutes * MINUTE - 1);
    expect(warnings).toEqual([]);
    await clock.advance(HOUR);
    expect(warnings).toEqual([
      [
        `Task "a" has a run that has not ended in ${minutes} minutes. Give it a timeout, or warnAfter if that is meant.`,
      ],
    ]);
  });

  it.each([[{ timeout: '1d' }], [{ warnAfter: '1d' }], [{ retry: { times: 1, delay: '1d' }, callback: fail }]])(
    'gets no warning with %j',
    async (options) => {
      const { clock, warnings } = hanging({ every: '1m', ...options });
      await clock.advance(HOUR);
      expect(warnings).toEqual([]);
    },
  );

  it('leaves a stopped timer without a host timer', () => {
    const { timer, host } = hanging({ every: '1m' });
    timer.stop();
    expect(host.pending).toBe(0);
  });
});
