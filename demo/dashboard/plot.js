import { colour } from './theme.js';

/** Draws the plot of accumulated error in an element. Returns the function that gives it data. */
export function createPlot(element) {
  const axis = (unit, size) => ({
    size,
    font: '12px Inter, system-ui, sans-serif',
    stroke: () => colour('muted'),
    grid: { stroke: () => colour('line'), width: 1 },
    ticks: { show: false },
    values: (_, values) => values.map((value) => `${value} ${unit}`),
  });
  const size = () => ({ width: element.clientWidth, height: element.clientHeight });
  const plot = new uPlot(
    {
      ...size(),
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: (_, min, max) => [min ?? 0, Math.max(max, min + 10)] },
        y: { range: (_, min, max) => [Math.min(0, min), Math.max(10, max * 1.1)] },
      },
      axes: [axis('s', 26), axis('ms', 68)],
      series: [
        {},
        { stroke: () => colour('ours'), width: 2, points: { show: false } },
        { stroke: () => colour('theirs'), width: 2, dash: [7, 5], points: { show: false } },
      ],
    },
    [[], [], []],
    element,
  );
  new ResizeObserver(() => plot.setSize(size())).observe(element);
  return (series) => plot.setData(series);
}
