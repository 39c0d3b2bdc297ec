// A dashboard may stay open for weeks.
import { beforeEach, expect, it, vi } from 'vitest';
import { PlotPoints } from '../../../../src/add-ons/remote/dashboard/plot-points.js';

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
