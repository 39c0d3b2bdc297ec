import { readNextTime } from '../../../core/input/schedule.js';
import type { Schedule } from '../../../index.js';
import type { Definition } from './definition.js';

/** Where times must be found one by one, counting stops here. */
const MAX_COUNTED = 1000;

/** The times of a task within its dates. Every replica must get the same. */
export class Timetable {
  readonly schedule: Schedule | undefined;
  readonly #id: string;
  readonly #definition: Definition;
  /** The last answer is kept, since every change of a task's state asks the same question again. */
  #last = { after: Number.NaN, next: null as number | null };

  /** `schedule` is left out for an `at` task. */
  constructor(id: string, definition: Definition, schedule: Schedule | undefined) {
    this.#id = id;
    this.#definition = definition;
    this.schedule = schedule;
  }

  /** The first time later than `after`, or `null` if there is none. */
  next(after: number): number | null {
    if (after !== this.#last.after) this.#last = { after, next: this.#find(after) };
    return this.#last.next;
  }

  /** Up to `most` of the times later than `after`, through `limit`. */
  between(after: number, limit: number, most: number): number[] {
    const times = [];
    for (let time = most > 0 ? this.next(after) : null; time !== null && time <= limit; time = this.next(time)) {
      if (times.push(time) >= most) break;
    }
    return times;
  }

  /** How many times lie between the two. It is exact for `every`, and otherwise up to 1,000. */
  countBetween(after: number, before: number): number {
    const { every } = this.#definition;
    const first = this.next(after);
    if (first === null || first >= before) return 0;
    return every ? Math.ceil((before - first) / every) : this.between(after, before - 1, MAX_COUNTED).length;
  }

  /** The moment from `after` on that has just the last `keep` times through `limit` after it. */
  startOfLast(keep: number, after: number, limit: number): number {
    if (keep === Infinity || this.between(after, limit, keep + 1).length <= keep) return after;
    // A schedule only looks forward, and years may have passed, so bisect rather than walk.
    let [tooEarly, lateEnough] = [after, limit];
    while (lateEnough - tooEarly > 1) {
      const middle = Math.floor((tooEarly + lateEnough + 1) / 2);
      const times = this.between(middle, limit, 2 * keep + 1);
      if (times.length === keep || middle >= lateEnough) return middle;
      if (times.length < keep) lateEnough = middle;
      else if (times.length > 2 * keep) tooEarly = middle;
      else return times[times.length - keep - 1] as number;
    }
    return lateEnough;
  }

  #find(earliest: number): number | null {
    const { at = Number.NaN, startDate = -Infinity, stopDate = Infinity } = this.#definition;
    const after = this.schedule ? Math.max(earliest, startDate - 1) : earliest;
    const time = this.schedule ? readNextTime(this.#id, this.schedule, after) : Math.max(at, startDate);
    return time !== null && time > after && time < stopDate ? time : null;
  }
}
