/** The ms between two points of the plot, and how many points are kept. */
const STEP = 100;
const MAX_POINTS = 300;

/** Times a source's ticks and a plain `setInterval` against the same ruler, `performance.now()`. */
export class Race {
  /** Seconds, and the two errors in ms, as uPlot takes them. */
  series = [[], [], []];
  ours;
  theirs;
  #begunAt = performance.now();
  #heat;

  /** Both begin level again with the next tick, as they must after a pause or a new interval. */
  halt() {
    clearInterval(this.#heat?.handle);
    this.#heat = undefined;
  }

  onTick({ tick, lateness }, interval) {
    const now = performance.now();
    if (this.#heat?.interval !== interval) this.#begin(tick, now - lateness, interval);
    this.ours = now - this.#heat.origin - (tick - this.#heat.firstTick) * interval;

    const [times, ours, theirs] = this.series;
    const time = (Math.floor((now - this.#begunAt) / STEP) * STEP) / 1000;
    if (times.at(-1) === time) {
      ours.push(Math.max(ours.pop(), this.ours));
      return;
    }
    times.push(time);
    ours.push(this.ours);
    // A call that is overdue counts already, or a stall would seem to hit setInterval later than it does.
    theirs.push(Math.max(this.theirs, now - this.#heat.nextCallAt));
    if (times.length > MAX_POINTS) for (const values of this.series) values.shift();
  }

  #begin(firstTick, origin, interval) {
    this.halt();
    const heat = { firstTick, origin, interval, nextCallAt: performance.now() + interval };
    const onCall = () => {
      this.theirs = performance.now() - heat.nextCallAt;
      heat.nextCallAt += interval;
    };
    heat.handle = setInterval(onCall, Math.min(interval, 2 ** 31 - 1));
    this.theirs = 0;
    this.#heat = heat;
  }
}
