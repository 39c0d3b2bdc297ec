import { describe, expect, it } from 'vitest';
import { Ticker } from '../../../src/index.js';
import { DAY, EPOCH, expectRefusal, fail, noop, setup, TIMERS } from '../../support/setup.js';

const EVENTS = ['tick', 'missed', 'clockJump', 'started', 'paused', 'resumed', 'stopped', 'reset', 'error'];

describe.each(TIMERS)('%s', (name, Timer) => {
  const watched = (options) => setup({ Timer, watch: EVENTS, ...options });

  it('takes its interval as a number, as text or as an option, and else ticks each second', () => {
    const timers = [new Timer(50), new Timer('2s'), new Timer({ interval: '1m' }), new Timer()];
    expect(timers.map(({ interval }) => interval)).toEqual([50, 2000, 60_000, 1000]);
    expect(new Timer()).toMatchObject({ state: 'idle', precision: true, tickCount: 0, runCount: 0, runningTime: 0 });
  });

  it('names its class when it refuses a value, and changes nothing', () => {
    const timer = new Timer(50);
    expectRefusal(() => new Timer(0), 'INVALID_OPTION', `${name}: interval is 0`);
    expectRefusal(() => (timer.interval = 'often'), 'INVALID_OPTION', `${name}: interval is "often"`);
    expectRefusal(() => (timer.precision = 'low'), 'INVALID_OPTION', `${name}: precision is "low"`);
    expect(timer).toMatchObject({ interval: 50, precision: true });
  });

  it('ticks, pauses, resumes and stops', async () => {
    const { timer, clock, log, host } = watched();
    timer.start();
    await clock.advance(130);
    timer.pause();
    await clock.advance(1000);
    timer.resume();
    await clock.advance(100);
    timer.stop();
    expect(host.pending).toBe(0);
    await clock.advance(1000);
    expect(log).toEqual([
      'started at 0',
      'tick 1 at 100',
      'paused at 130',
      'resumed at 1130',
      'tick 2 at 1200',
      'stopped at 1230',
    ]);
    expect(timer.toJSON()).toMatchObject({
      interval: 100,
      state: 'stopped',
      tickCount: 2,
      runCount: 2,
      runningTime: 230,
      time: { started: EPOCH, stopped: EPOCH + 1230, elapsed: 1230 },
      stats: { missed: 0, meanLateness: 0, maxLateness: 0 },
    });
  });

  it('emits nothing for a call that changes nothing', () => {
    const { timer, log } = watched();
    timer.pause().stop().resume().resume().pause().pause().stop().stop().pause().resume().reset();
    expect(log).toEqual(['started at 0', 'paused at 0', 'stopped at 0', 'reset at 0']);
    expect(timer.state).toBe('idle');
  });

  it('catches up after a stall, and counts the ticks that it drops', async () => {
    const { timer, clock, log } = watched({ maxCatchUp: 1 });
    timer.start();
    clock.stall(450);
    await clock.advance(50);
    expect(log.slice(1)).toEqual(['missed 2 at 450', 'tick 3 at 450', 'tick 4 at 450', 'tick 5 at 500']);
    expect(timer.stats).toEqual({ missed: 2, meanLateness: 200 / 3, maxLateness: 150 });
    expect(timer.start().stats).toEqual({ missed: 0, meanLateness: 0, maxLateness: 0 });
  });

  it('follows a new interval', async () => {
    const { timer, clock, log } = watched();
    timer.once('tick', () => (timer.interval = '250ms')).start();
    await clock.advance(600);
    expect(log.slice(1)).toEqual(['tick 1 at 100', 'tick 2 at 350', 'tick 3 at 600']);
  });

  it('still catches up when its interval is set to what it is', async () => {
    const { timer, clock, log } = watched();
    timer.start();
    clock.stall(250);
    timer.interval = 100;
    await clock.advance(50);
    expect(log.slice(1)).toEqual(['tick 1 at 250', 'tick 2 at 250', 'tick 3 at 300']);
  });

  it('leaves its ticks where they fall, unless it is told to align them', async () => {
    const firstTickWith = async (options) => {
      const { timer, clock, log } = watched({ wallTime: EPOCH + 30, ...options });
      timer.start();
      await clock.advance(100);
      return log[1];
    };
    expect([await firstTickWith({}), await firstTickWith({ align: true })]).toEqual(['tick 1 at 100', 'tick 1 at 70']);
  });

  it('reports on resume() that the calendar has jumped during the pause', () => {
    const { timer, clock, log } = watched();
    timer.start().pause();
    clock.jump(DAY);
    timer.resume();
    expect(log.slice(2)).toEqual(['resumed at 0', `clockJump ${DAY} at 0`]);
  });

  it('reports no jump of the calendar from before its start, or after its stop', async () => {
    const { timer, clock, log } = setup({ Timer, watch: ['clockJump'] });
    clock.jump(DAY);
    timer.on('tick', noop).start();
    await clock.advance(100);
    timer.pause().on('resumed', () => timer.stop());
    clock.jump(DAY);
    timer.resume();
    expect(log).toEqual([]);
  });

  it('goes on when a listener throws', async () => {
    const { timer, clock, log } = watched();
    timer.once('tick', fail).start();
    await clock.advance(200);
    expect(log.slice(1)).toEqual(['tick 1 at 100', 'error boom at 100', 'tick 2 at 200']);
  });

  it('keeps the process alive, unless it is told not to', () => {
    const hintsWith = (options) => {
      const { timer, host } = watched(options);
      timer.start();
      return host.hints;
    };
    expect([hintsWith({}).unref, hintsWith({ unref: true }).unref]).toEqual([false, true]);
  });
});

it('has no tasks, and refuses the options that concern them', () => {
  expect(new Ticker().add).toBeUndefined();
  expect(Object.keys(new Ticker().toJSON()).join(' ')).toBe('interval state tickCount runCount time runningTime stats');
  expectRefusal(() => new Ticker({ concurrency: 2 }), 'INVALID_OPTION', 'Ticker: unknown option "concurrency"');
});
