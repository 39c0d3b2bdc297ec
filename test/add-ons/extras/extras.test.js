import { ref } from '@vue/reactivity';
import { describe, expect, it } from 'vitest';
import { Cooldown, trace } from '../../../src/add-ons/extras/index.js';
import { EPOCH, expectRefusal, fail, setup } from '../../support/setup.js';

it('traces one line per event, until told to stop', async () => {
  const { timer, clock, add } = setup();
  const lines = [];
  const untrace = trace(timer, (line) => lines.push(line.trim()));
  add({ catchUp: 'latest', callback: () => fail('two\nlines') });
  timer.start();
  clock.stall(250);
  await clock.advance(0);
  untrace();
  timer.stop();
  expect(lines).toEqual([
    '0.000s taskAdded "a" every tick',
    '0.000s started',
    '0.250s tick 1, 150 ms late, replayed',
    '0.250s tick 2, 50 ms late',
    '0.250s taskSkipped "a" 1, late',
    '0.250s task "a" run 1, scheduled, for 1 more',
    '0.250s taskError "a" run 1: two lines',
    '0.250s taskEnd "a" run 1, took 0 ms',
  ]);
});

it('traces each attempt of a run that is retried', async () => {
  const { timer, clock, add } = setup({ silentErrors: true });
  const task = add({ retry: 2, callback: ({ run }) => fail(`failure ${run.attempt}`) });
  const lines = [];
  trace(timer, (line) => lines.push(line.trim()));
  task.runNow();
  await clock.advance('3s');
  expect(lines.map((line) => line.replace('0.000s ', ''))).toEqual([
    'task "a" run 1, manual',
    'taskRetry "a" run 1, attempt 1, again in 1000 ms: failure 1',
    'taskRetry "a" run 1, attempt 2, again in 2000 ms: failure 2',
    'taskError "a" run 1, attempt 3: failure 3',
    'taskEnd "a" run 1, attempt 3, took 3000 ms',
  ]);
});

describe('Cooldown', () => {
  it("works inside Vue's ref()", () => {
    const { clock } = setup();
    const gate = ref(new Cooldown('1s', { clock }));
    expect(gate.value.tryStart()).toBe(true);
    gate.value.finish();
    expect(gate.value.remaining).toBe(1000);
  });

  it('opens a period after the last run has finished', () => {
    const { clock } = setup();
    const gate = new Cooldown('1s', { clock });
    expect([gate.tryStart(), gate.running, gate.tryStart()]).toEqual([true, true, false]);
    clock.stall(5000);
    gate.finish();
    clock.stall(999);
    expect([gate.remaining, gate.tryStart()]).toEqual([1, false]);
    gate.touch();
    expect([gate.remaining, gate.tryStart({ force: true })]).toEqual([1000, true]);
  });

  it('backs off after failures, and passes on what run() gives', async () => {
    const { clock } = setup();
    const gate = new Cooldown(100, { clock, backoff: { max: 500 } });
    for (const wait of [200, 400, 500]) {
      await expect(gate.run(fail)).rejects.toThrow('boom');
      expect([gate.remaining, await gate.run(fail)]).toEqual([wait, undefined]);
      clock.stall(wait);
    }
    expect([await gate.run(async () => 7), gate.remaining]).toEqual([7, 100]);
  });

  it('counts from lastRunAt, and refuses bad input', () => {
    const { clock } = setup();
    expect(new Cooldown('1s', { clock, lastRunAt: EPOCH - 400 }).remaining).toBe(600);
    expectRefusal(() => new Cooldown('often'), 'INVALID_OPTION', /Cooldown: period/);
  });
});
