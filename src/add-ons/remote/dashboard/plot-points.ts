/** The ms between two points of a plot, and how many points are kept. */
const STEP = 100;
const MAX_POINTS = 300;

/** The latest points of a plot, in bounded memory. */
export class PlotPoints {
  /** The times in seconds, and then the values of each line, as uPlot takes them. `null` is a gap. */
  readonly columns: [number[], ...(number | null)[][]];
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
      line.push(isSameStep ? Math.max(line.pop() ?? value, value) : value);
    });
    while (times.length > MAX_POINTS) for (const column of this.columns) column.shift();
  }

  /** Ends each line at its last value, so that nothing is drawn across a time in which there were no ticks. */
  addGap(): void {
    const [times, ...lines] = this.columns;
    if (typeof lines[0]?.at(-1) !== 'number') return;
    times.push(times.at(-1) as number);
    for (const line of lines) line.push(null);
  }
}
