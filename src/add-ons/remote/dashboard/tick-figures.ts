import type { Snapshot } from '../protocol.js';
import { find, setText } from './dom.js';
import { formatCount, formatLateness } from './format.js';
import { createPlot } from './plot.js';
import { PlotPoints } from './plot-points.js';

/** The timer's counts, and the plot of how late its ticks were. */
export class TickFigures {
  readonly #plot = createPlot(find('#lateness-plot'), [{ colour: 'accent' }]);
  #points = new PlotPoints({ lines: 1 });
  #lateness: number | undefined;

  clear(): void {
    this.#points = new PlotPoints({ lines: 1 });
    this.#lateness = undefined;
  }

  addTick(lateness: number): void {
    this.#lateness = lateness;
    this.#points.add(lateness);
  }

  addGap(): void {
    this.#points.addGap();
  }

  render({ tickCount, taskRunCount, stats }: Snapshot): void {
    setText(find('#ticks'), formatCount(tickCount));
    setText(find('#missed'), formatCount(stats.missed));
    setText(find('#runs'), formatCount(taskRunCount));
    setText(find('#lateness'), formatLateness(this.#lateness));
    this.#plot(this.#points);
  }
}
