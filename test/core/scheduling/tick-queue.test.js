import { expect, it } from 'vitest';
import { EPOCH, noop, setup } from '../../support/setup.js';

it('runs 2,100 tasks in the order they were added, whichever ticks and cadences brought them there', async () => {
  const { timer, clock } = setup();
  const cadences = [{ tickInterval: 2 }, { every: 100 }, { every: 150 }, {}, { tickInterval: 3 }];
  const ran = [];
  const indexes = Array.from({ length: 2100 }, (_, index) => index);
  timer.add(indexes.map((index) => ({ ...cadences[index % 5], callback: () => ran.push(index) }))).start();
  await clock.advance(100);
  ran.length = 0;
  await clock.advance(100);
  expect(ran.join()).toBe(indexes.filter((index) => index % 5 < 4).join());
});

it('keeps the times and the order of its tasks while very many others come and go', async () => {
  const { timer, clock, add, log } = setup({ watch: ['task', 'taskCompleted'] });
  const comeAndGo = (count) => {
    for (let round = 0; round < count; round++) timer.add({ id: 'passing', callback: noop }).remove('passing');
  };
  const addSome = (suffix) => {
    add({ id: `at${suffix}`, at: EPOCH + 150, monitored: false }).on('task', ({ task }) => timer.remove(task));
    add({ id: `ticks${suffix}`, tickInterval: 2 });
    add({ id: `every${suffix}`, every: 200, stopDate: EPOCH + 250 });
  };
  timer.start();
  comeAndGo(500);
  addSome(1);
  comeAndGo(600);
  addSome(2);
  await clock.advance(300);
  expect(log).toEqual([
    ...['at1', 'at2'].map((id) => `task ${id} at 150`),
    ...['ticks1', 'every1', 'ticks2', 'every2'].map((id) => `task ${id} at 200`),
    ...['every1', 'every2'].map((id) => `taskCompleted ${id} at 250`),
  ]);
});

it('runs each task once on a tick, even if a callback moves another very often', async () => {
  const { timer, clock, add } = setup();
  const moved = add({ id: 'moved', every: '1h' });
  const move = () => {
    for (let round = 0; round < 1100; round++) moved.update({ every: 1000 + round });
  };
  const tasks = [add({ callback: ({ currentRuns }) => currentRuns === 1 && move() }), add({ id: 'b' })];
  timer.start();
  await clock.advance(200);
  expect(tasks.map(({ starts }) => starts.join())).toEqual(['100,200', '100,200']);
});

it('leaves a task that is due a fraction of a ms after a tick for the next', async () => {
  const { timer, clock, add } = setup();
  const task = add({ every: 100.5, totalRuns: 2 });
  timer.start();
  await clock.advance(500);
  expect(task.starts).toEqual([200, 300]);
});
