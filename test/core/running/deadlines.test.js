import { expect, it } from 'vitest';
import { never, setup } from '../../support/setup.js';

it('times each of many runs out at its own time, whichever of the others end before', async () => {
  const { clock, add, wait, log, host } = setup({ watch: ['taskError'] });
  const runs = [
    ['a', 100, 20],
    ['b', 100, Infinity],
    ['c', 35, Infinity],
    ['d', 100, 30],
    ['e', 100, Infinity],
    ['f', 35, 5],
    ['g', 500, Infinity],
    ['h', 35, Infinity],
  ];
  for (const [id, timeout, ms] of runs) {
    add({ id, timeout, callback: () => (ms < Infinity ? wait(ms) : never()) }).runNow();
    await clock.advance(10);
  }
  await clock.advance(1000);
  expect(log.join().replaceAll(/taskError | TIMEOUT/g, '')).toBe('c at 55,h at 105,b at 110,e at 140,g at 560');
  expect(host).toMatchObject({ wakes: 5, pending: 0 });
});

it('times runs out in the order of their deadlines after a stall, and those of one instant in the order they began', async () => {
  const { clock, add, log } = setup({ watch: ['taskError'] });
  for (const [id, timeout] of Object.entries({ a: 30, b: 10, c: 30, d: 20 }))
    add({ id, timeout, callback: never }).runNow();
  clock.stall(100);
  await clock.advance(0);
  expect(log).toEqual([...'bdac'].map((id) => `taskError ${id} TIMEOUT at 100`));
});

it('times a run out ahead of one that its callback has started', async () => {
  const { clock, add, log } = setup({ watch: ['taskError'] });
  const inner = add({ id: 'inner', timeout: 100, callback: never });
  add({ id: 'outer', timeout: 100, callback: () => clock.stall(10) ?? inner.runNow() }).runNow();
  await clock.advance(200);
  expect(log).toEqual(['taskError outer TIMEOUT at 100', 'taskError inner TIMEOUT at 110']);
});

it('frees a lane by its timeout in time for the tick of the same instant', async () => {
  const { timer, clock, add } = setup({ silentErrors: true });
  const tasks = ['a', 'b'].map((id) => add({ id, timeout: 100, callback: never }));
  timer.start();
  await clock.advance(300);
  expect(tasks.map(({ starts }) => starts.join())).toEqual(['100,200,300', '100,200,300']);
});

it('leaves no host timer when the last run ends before its deadlines', async () => {
  const { clock, add, wait, host, log } = setup({ watch: ['taskSlow', 'taskError'] });
  add({ timeout: 500, warnAfter: 400, callback: () => wait(50) }).runNow();
  await clock.advance(50);
  expect([host.pending, log]).toEqual([0, []]);
});

it('reports a slow run once, and one that takes exactly its warnAfter not at all', async () => {
  const { clock, add, wait, log } = setup({ watch: ['taskSlow'] });
  add({ id: 'exact', warnAfter: 50, callback: () => clock.stall(50) }).runNow();
  add({ warnAfter: 50, callback: () => wait(80) }).runNow();
  await clock.advance(200);
  expect(log).toEqual(['taskSlow a at 100']);
});

it('keeps the timeout that a run began with, and names it in the error', async () => {
  const { clock, add } = setup({ silentErrors: true });
  const task = add({ timeout: 100, callback: never });
  const run = task.runNow();
  task.update({ timeout: 10 });
  await clock.advance(200);
  expect(await run).toMatchObject({ duration: 100, error: { message: 'Task "a" timed out after 100 ms.' } });
});

it('times no run out early when an older one ends in the same wake', async () => {
  const { timer, clock, add, log } = setup({ random: () => 1, watch: ['taskError'] });
  let endOlder;
  add({ id: 'ender', jitter: 50, lead: true, totalRuns: 1, callback: () => endOlder() });
  timer.add({ id: 'older', every: '1h', timeout: 50, callback: (_, done) => (endOlder = done) }).start();
  timer.get('older').runNow();
  await clock.advance(20);
  add({ id: 'newer', every: '1h', timeout: 50, callback: never }).runNow();
  await clock.advance(100);
  expect(log).toEqual(['taskError newer TIMEOUT at 70']);
});

it('gives taskSlow the run, also of a task that has other policies and no listener for its end', async () => {
  const { timer, clock, add } = setup();
  const slow = [];
  add({ warnAfter: 50, timeout: 500, callback: () => clock.stall(60) });
  timer.on('taskSlow', ({ run }) => slow.push(run.duration)).start();
  await clock.advance(190);
  expect(slow).toEqual([60]);
});

it('times the runs of one instant out in the order they began, whatever the lengths of their timeouts', async () => {
  const { clock, add, log } = setup({ watch: ['taskError'] });
  for (const [id, timeout] of Object.entries({ first: 100, older: 100, newer: 90 })) {
    add({ id, timeout, callback: never }).runNow();
    await clock.advance(10);
  }
  await clock.advance(100);
  expect(log).toEqual(
    ['first TIMEOUT at 100', 'older TIMEOUT at 110', 'newer TIMEOUT at 110'].map((line) => `taskError ${line}`),
  );
});
