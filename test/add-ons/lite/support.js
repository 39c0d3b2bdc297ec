import { ManualClock } from '../../../src/add-ons/testing/index.js';
import { EPOCH } from '../../support/setup.js';

/**
 * A manual clock, whose `sleeps` holds the hints of each pending host timer. `distort` changes how long each lasts.
 * `log` holds what `note` puts there, and the values of whatever `follow` has subscribed to, each with its time.
 */
export function setupClock({ distort = (ms) => ms, wallTime = EPOCH } = {}) {
  const manual = new ManualClock({ wallTime });
  const sleeps = new Set();
  const clock = {
    now: () => manual.now(),
    wallTime: () => manual.wallTime(),
    sleep(ms, wake, hints) {
      const entry = { ms, ...hints };
      sleeps.add(entry);
      const cancel = manual.sleep(distort(ms), () => sleeps.delete(entry) && wake());
      return () => sleeps.delete(entry) && cancel();
    },
  };
  const log = [];
  const note = (text) => log.push(`${text} at ${manual.now()}`);
  return {
    ...{ clock, manual, sleeps, log, note },
    /** Moves the clock on to that time. */
    at: (ms) => manual.advance(ms - manual.now()),
    wait: (ms) => new Promise((resolve) => manual.sleep(ms, resolve)),
    follow: (live, inWords = (value) => Object.values(value).join(' ')) =>
      live.subscribe((value) => note(inWords(value))),
  };
}
