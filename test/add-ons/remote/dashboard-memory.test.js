// A dashboard may stay open for weeks.
import { beforeEach, expect, it, vi } from 'vitest';
import { PlotPoints } from '../../../src/add-ons/remote/dashboard/plot-points.js';
import { TaskHistory } from '../../../src/add-ons/remote/dashboard/task-history.js';

const ON_TIME = { isCatchingUp: false };

let now;
beforeEach(() => {
  now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
});

it("keeps a plot's last 300 points, each the worst of its 100 ms", () => {
  const points = new PlotPoints({ lines: 2 });
  for (; now < 3_600_000; now += 50) points.add(now % 100, 100 - (now % 100));
  expect(points.columns.map((values) => values.length)).toEqual([300, 300, 300]);
  expect(points.columns.map((values) => values.at(-1))).toEqual([3599.9, 50, 100]);
});

it("breaks a plot's line once for a time without ticks", () => {
  const points = new PlotPoints({ lines: 1 });
  points.addGap();
  points.add(5);
  points.addGap();
  points.addGap();
  now = 3000;
  points.add(7);
  expect(points.columns).toEqual([
    [0, 0, 3],
    [5, null, 7],
  ]);
});

it("keeps a task's last 300 marks, and shows those of the last 12 s", () => {
  const history = new TaskHistory();
  for (let count = 0; count < 36_000; count++) history.hear({ name: 'taskSkipped' }, ON_TIME);
  expect(history.marks).toHaveLength(300);
  now = 12_001;
  expect(history.marks).toEqual([]);
});

it('shows a long run while it goes on, but not for ever if its end was never reported', () => {
  const history = new TaskHistory();
  history.hear({ name: 'task', run: { number: 1 } }, ON_TIME);
  now = 60_000;
  expect(history.marks).toEqual([{ kind: 'run', runNumber: 1, at: 0 }]);
  history.endOpenRuns();
  expect(history.marks).toEqual([]);
});
