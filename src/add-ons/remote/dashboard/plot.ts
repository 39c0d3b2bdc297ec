import uPlot from 'uplot';
import type { PlotPoints } from './plot-points.js';
import { type Colour, colour } from './theme.js';

interface Line {
  colour: Colour;
  dash?: number[];
}

function axis(unit: string, { size, space }: { size: number; space: number }): uPlot.Axis {
  return {
    size,
    space,
    font: '12px Inter, system-ui, sans-serif',
    stroke: () => colour('muted'),
    grid: { stroke: () => colour('line'), width: 1 },
    ticks: { show: false },
    values: (_, values) => values.map((value) => `${value} ${unit}`),
  };
}

/** Draws a plot of ms over seconds in an element. Returns the function that gives it points. */
export function createPlot(element: HTMLElement, lines: Line[]): (points: PlotPoints) => void {
  const size = () => ({ width: element.clientWidth, height: element.clientHeight });
  const options: uPlot.Options = {
    ...size(),
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false, range: (_, min, max) => [min ?? 0, Math.max(max, min + 10)] },
      y: { range: (_, min, max) => [Math.min(0, min), Math.max(10, max * 1.1)] },
    },
    axes: [axis('s', { size: 26, space: 110 }), axis('ms', { size: 62, space: 30 })],
    series: [
      {},
      ...lines.map((line) => ({
        stroke: () => colour(line.colour),
        dash: line.dash,
        width: 2,
        points: { show: false },
      })),
    ],
  };
  const plot = new uPlot(options, [[], ...lines.map(() => [])], element);
  new ResizeObserver(() => plot.setSize(size())).observe(element);
  return (points) => plot.setData(points.columns);
}
