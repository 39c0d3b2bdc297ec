import { expect, it } from 'vitest';
import { EPOCH, noop, setup } from '../../support/setup.js';

it('shows its options in their checked form, and no function in its JSON', () => {
  const { timer, add } = setup();
  const task = add({ every: '5s', stopDate: '2028-01-01T00:00Z', when: noop, backoff: { max: '1m' }, data: { n: 1 } });
  timer.start();
  expect(task).toMatchObject({ every: 5000, when: noop, catchUp: 'latest', concurrency: 1, overlap: 'skip' });
  expect(task.toJSON()).toEqual({
    id: 'a',
    every: 5000,
    totalRuns: null,
    stopDate: new Date('2028-01-01T00:00Z'),
    lead: false,
    defer: false,
    catchUp: 'latest',
    concurrency: 1,
    overlap: 'skip',
    backoff: { max: 60_000, factor: 2 },
    monitored: true,
    enabled: true,
    removeOnCompleted: false,
    data: { n: 1 },
    currentRuns: 0,
    completed: false,
    time: { started: 0, stopped: 0, elapsed: 0 },
    status: 'idle',
    nextRunAt: new Date(EPOCH + 5000),
    description: 'every 5 seconds',
    stats: { runs: 0, failures: 0, skipped: 0 },
  });
});
