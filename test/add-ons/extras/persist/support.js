import { persist } from '../../../../src/add-ons/extras/index.js';
import { EPOCH, HOUR, setup } from '../../../support/setup.js';

const INTERVAL = HOUR / 4;

/** A storage like `localStorage`. `writes` counts the calls of `setItem`. */
export function memoryStorage(items = {}) {
  return {
    items,
    writes: 0,
    getItem: (key) => items[key] ?? null,
    setItem(key, value) {
      this.writes++;
      items[key] = value;
    },
  };
}

export const recordsIn = (storage) => JSON.parse(storage.items.tickwell).tasks;

/**
 * An app that is started again and again on one storage. `hours` holds the hour of each run that began.
 * A life ends in a crash unless the test shuts its timer down: its clock just never moves again.
 */
export function makeService({ storage = memoryStorage(), ...timerOptions } = {}) {
  const hours = [];
  async function boot(hour) {
    // A timer looks at the calendar every 10 s, which over days would take most of a test's time.
    const distort = (ms) => (ms < 10_000 ? ms : INTERVAL - (clock.now() % INTERVAL));
    const wallTime = EPOCH + hour * HOUR;
    const life = setup({ interval: INTERVAL, wallTime, distort, silentErrors: true, ...timerOptions });
    const { timer, clock } = life;
    timer.on('task', ({ run }) => hours.push((run.startedAt - EPOCH) / HOUR));
    const persistence = await persist(timer, storage);
    return { ...life, persistence, runTo: (end) => clock.advance(EPOCH + end * HOUR - clock.wallTime()) };
  }
  /** Runs with one task from one hour to another. */
  async function live(from, to, options) {
    const life = await boot(from);
    const task = life.add(options);
    life.timer.start();
    await life.runTo(to);
    return { ...life, task };
  }
  return { storage, hours, boot, live };
}
