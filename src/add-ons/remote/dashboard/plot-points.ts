/** The ms between two points of a plot, and how many points are kept. */
const STEP = 100;
const MAX_POINTS = 300;

/** The latest points of a plot, in bounded memory. */
export class PlotPoints {
  /** The times in seconds, and then the values of each line, as uPlot takes them. */
  readonly columns: [number[], ...number[][]];
  readonly #begunAt = performance.now();

  constructor({ lines }: { lines: number }) {
    this.columns = [[], ...Array.from({ length: lines }, () => [])];
  }

  /** Adds a value to each line. Of values that come within one step, the largest is kept, so that no spike is lost. */
  add(...values: number[]): void {
    const [times, ...lines] = this.columns;
    const time = (Math.floor((performance.now() - this.#begunAt) / STEP) * STEP) / 1000;
    const isSameStep = times.at(-1) === time;
    if (!isSameStep) times.push(time);
    lines.forEach((line, index) => {
      const value = values[index] as number;
      line.push(isSameStep ? Math.max(line.pop() as number, value) : value);
    });
    if (times.length > MAX_POINTS) for (const column of this.columns) column.shift();
  }
}
