import { find, setText } from '../../src/add-ons/remote/dashboard/dom.js';
import { formatLateness } from '../../src/add-ons/remote/dashboard/format.js';
import { createPlot } from '../../src/add-ons/remote/dashboard/plot.js';
import { PlotPoints } from '../../src/add-ons/remote/dashboard/plot-points.js';
import { onThemeChange } from '../../src/add-ons/remote/dashboard/theme.js';

/** Times a timer's ticks and a plain `setInterval` against the same ruler, `performance.now()`. */
class Race {
  points = new PlotPoints({ lines: 2 });
  /** The ms by which each of the two is behind. */
  ours;
  theirs;
  #round;

  /** Both begin level again with the next tick, as they must after a pause or a new interval. */
  halt() {
    clearInterval(this.#round?.handle);
    this.#round = undefined;
    this.points.addGap();
  }

  onTick({ tick, lateness, timer: { interval } }) {
    const now = performance.now();
    if (this.#round?.interval !== interval) this.#begin(tick, now - lateness, interval);
    const { origin, firstTick, nextCallAt } = this.#round;
    // The page's clock counts in steps, so a tick that is on time can seem to be a step early.
    this.ours = Math.max(0, now - origin - (tick - firstTick) * interval);
    // A call that is overdue counts already, or a stall would seem to hit setInterval later than it does.
    this.points.add(this.ours, Math.max(this.theirs, now - nextCallAt));
  }

  #begin(firstTick, origin, interval) {
    this.halt();
    const round = { firstTick, origin, interval, nextCallAt: performance.now() + interval };
    const onCall = () => {
      this.theirs = Math.max(0, performance.now() - round.nextCallAt);
      round.nextCallAt += interval;
    };
    round.handle = setInterval(onCall, Math.min(interval, 2 ** 31 - 1));
    this.theirs = 0;
    this.#round = round;
  }
}

/** Races the timer in the page against `setInterval`, and keeps the two figures and the plot up to date. */
export function showRace(source) {
  const race = new Race();
  const plot = createPlot(find('#race-plot'), [{ colour: 'accent' }, { colour: 'warning', dash: [7, 5] }]);
  for (const name of ['started', 'paused', 'stopped', 'reset']) source.on(name, () => race.halt());
  source.on('tick', (event) => {
    race.onTick(event);
    setText(find('#our-error'), formatLateness(race.ours));
    setText(find('#their-error'), formatLateness(race.theirs));
    plot(race.points);
  });
  onThemeChange(() => plot(race.points));
}
